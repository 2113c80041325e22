<library path="clearway_lockstep">
  <class type="clearway_nav2::LockstepChecker" base_class_type="nav2_core::GoalChecker">
    <description>For compare_planners --drive only: keeps the controller in step.</description>
  </class>
  <class type="clearway_nav2::TimedController" base_class_type="nav2_core::Controller">
    <description>For compare_planners --drive only: times another controller.</description>
  </class>
</library>
