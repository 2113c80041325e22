<library path="clearway_nav2">
  <class type="clearway_nav2::ClearwayController" base_class_type="nav2_core::Controller">
    <description>Follows any planner's path, and waits for people or goes round them.</description>
  </class>
  <class type="clearway_nav2::ClearwayProgressChecker" base_class_type="nav2_core::ProgressChecker">
    <description>The simple progress check, paused while ClearwayController waits for people.</description>
  </class>
</library>
