<library path="clearway_lockstep">
  <class type="clearway_nav2::LockstepLayer" base_class_type="nav2_costmap_2d::Layer">
    <description>For compare_planners --drive only: keeps a costmap in step.</description>
  </class>
</library>
