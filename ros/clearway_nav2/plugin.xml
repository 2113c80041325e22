<library path="clearway_nav2">
  <class type="clearway_nav2::ClearwayPlanner" base_class_type="nav2_core::GlobalPlanner">
    <description>Short paths that keep clear of obstacles, with no tuning.</description>
  </class>
</library>
