// The files of core/irt, compiled as one.
// NOLINTBEGIN(bugprone-suspicious-include)
#include "core/irt/ability.cpp"
#include "core/irt/bundles.cpp"
#include "core/irt/donors.cpp"
#include "core/irt/information.cpp"
#include "core/irt/item.cpp"
#include "core/irt/least_weights.cpp"
#include "core/irt/marginal.cpp"
#include "core/irt/mixture.cpp"
#include "core/irt/parameters.cpp"
#include "core/irt/pattern_tree.cpp"
#include "core/irt/person_fit.cpp"
#include "core/irt/quadrature.cpp"
#include "core/irt/replicates.cpp"
#include "core/irt/same_total.cpp"
// NOLINTEND(bugprone-suspicious-include)
