#pragma once

// All of clearway::core.
#include "clearway/fields/comfort.hpp"
#include "clearway/fields/map.hpp"
#include "clearway/fields/sight.hpp"
#include "clearway/grid/error.hpp"
#include "clearway/grid/path.hpp"
#include "clearway/metrics/body.hpp"
#include "clearway/metrics/driving.hpp"
#include "clearway/metrics/score.hpp"
#include "clearway/planners/front.hpp"
#include "clearway/planners/options.hpp"
#include "clearway/planners/optisafe.hpp"
#include "clearway/planners/planner.hpp"
#include "clearway/planners/replan_bound.hpp"
#include "clearway/smoothing/pure_pursuit.hpp"
