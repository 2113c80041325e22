#include "smoothing/ilqr/window.hpp"

#include "cost/penalties.hpp"
#include "smoothing/tuning.hpp"

namespace clearway {

void Window::integrate() {
  for (std::size_t i = 0; i < controls.size(); ++i)
    poses[i + 1] = poses[i].advance(controls[i].motion());
}

void Window::evaluate(const FootprintCost& footprint_cost) {
  const ContactPenalty penalty{tuning::ilqr.contact_range * footprint_cost.scale()};
  energy = 0;
  derivatives.assign(poses.size(), {});
  double swept_before = 0;
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const Motion motion = i < controls.size() ? controls[i].motion() : Motion{};
    const double swept = footprint_cost.swept_length(motion);
    const double extent = (swept_before + swept) / 2;
    swept_before = swept;
    const FootprintCost::Derivatives pose_derivatives = footprint_cost.derivatives(
        poses[i], i < controls.size() ? motion : controls.back().motion());
    energy += pose_derivatives.weight * extent + footprint_cost.motion_model().cost(motion);
    if (i < controls.size()) energy += controls[i].penalty.cost(motion);
    derivatives[i].weight = pose_derivatives.weight;
    derivatives[i].gradient = moved(derivatives[i].gradient, pose_derivatives.gradient, extent);
    add_scaled(derivatives[i].hessian, pose_derivatives.hessian, extent);
    if (swept == 0) continue;

    contacts_.clear();
    footprint_cost.body().add_contacts(poses[i], poses[i + 1], penalty.range, contacts_);
    for (const FootprintChecker::Contact& contact : contacts_) {
      const double compression = penalty.compression(contact.gap);
      const Vector3 outward{contact.normal.x, contact.normal.y,
                            contact.lever.cross(contact.normal)};
      energy += penalty.cost(contact.gap);
      for (const std::size_t end : {i, i + 1}) {
        const double force =
            penalty.max_force() * (end == i ? 1 - contact.fraction : contact.fraction);
        derivatives[end].gradient = moved(derivatives[end].gradient, outward, -force * compression);
        add_outer_product(derivatives[end].hessian, outward, force / penalty.range);
      }
    }
  }
}

}  // namespace clearway
