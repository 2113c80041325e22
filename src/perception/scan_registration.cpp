#include "perception/scan_registration.hpp"

#include "geometry/matrix3.hpp"
#include "perception/tuning.hpp"

namespace clearway::perception {
namespace {

/// Returns evenly spaced returns on flat surfaces.
std::vector<Vec2> sample_surfaces(const SurfaceScan& scan, double scale) {
  constexpr auto& config = tuning::scan_registration;
  std::vector<Vec2> points;
  for (std::size_t beam = 0; beam < scan.normals.size(); ++beam) {
    if (scan.normals[beam] == Vec2{}) continue;
    const Vec2 point = scan.image.get_return(beam);
    if (points.empty() || (point - points.back()).norm() >= config.sample_spacing * scale)
      points.push_back(point);
  }
  return points;
}

/// Returns the direction along which the matches do not constrain the position, or the zero vector.
Vec2 find_degenerate_direction(std::span<const Vec2> normals) {
  // The mean of the doubled angles gives the principal axis of the normals.
  Vec2 sum;
  for (const Vec2& normal : normals) sum = sum + normal.rotate(normal);
  const double weak_fraction = (1 - sum.norm() / static_cast<double>(normals.size())) / 2;
  return weak_fraction < tuning::scan_registration.min_direction_fraction
             ? Vec2::from_angle(sum.angle() / 2).perpendicular()
             : Vec2{};
}

}  // namespace

SurfaceScan::SurfaceScan(RangeImage range_image, double scale)
    : image(std::move(range_image)), normals(image.size()) {
  constexpr auto& config = tuning::scan_registration;
  const double squared_radius = std::pow(config.normal_radius * scale, 2);
  for (const RangeImage::Segment& segment : image.segments()) {
    std::size_t before = segment.first;
    std::size_t after = segment.first;
    for (std::size_t beam = segment.first; beam < segment.end; ++beam) {
      const Vec2 point = image.get_return(beam);
      const auto is_far = [&](std::size_t other) {
        return (image.get_return(other) - point).squared_norm() >= squared_radius;
      };
      while (before + 1 < beam && is_far(before + 1)) ++before;
      while (after < segment.end && (after <= beam || !is_far(after))) ++after;
      if (after == segment.end) break;
      if (!is_far(before)) continue;
      const Vec2 chord = image.get_return(after) - image.get_return(before);
      const Vec2 normal = chord.perpendicular() * (1 / chord.norm());
      if (std::abs(normal.dot(point - image.get_return(before))) < config.max_sagitta * scale)
        normals[beam] = normal;
    }
  }
}

std::optional<Registration> register_scan(const SurfaceScan& scan, const SurfaceScan& reference,
                                          const Registration& prior, double scale) {
  constexpr auto& config = tuning::scan_registration;
  const std::vector<Vec2> points = sample_surfaces(scan, scale);
  if (points.size() < config.min_inliers) return prior;

  const Point prior_information{std::pow(prior.error.position, -2),
                                std::pow(prior.error.position, -2), std::pow(prior.error.yaw, -2)};
  const double noise = config.residual_noise * scale;
  // The offsets of x, y and yaw from the prior.
  Point correction{};
  Matrix3 covariance{};
  Pose2 pose = prior.pose;
  std::size_t match_count = 0;
  std::vector<Vec2> inlier_normals;
  Vec2 degenerate_direction;
  // The width of the robust kernel shrinks from the prior's error to the sensor's noise.
  double kernel_factor = config.max_deviations;
  while (kernel_factor > config.min_kernel_factor) {
    Matrix3 information{};
    Point gradient{};
    for (int i = 0; i < 3; ++i) {
      information[i][i] = prior_information[i];
      gradient[i] = prior_information[i] * correction[i];
    }
    match_count = 0;
    inlier_normals.clear();
    for (const Vec2& point : points) {
      const Vec2 position = pose.transform(point);
      const auto beam = static_cast<std::size_t>(std::lround(reference.image.find_beam(position)));
      if (beam >= reference.normals.size() || reference.normals[beam] == Vec2{}) continue;
      const Vec2& normal = reference.normals[beam];
      const double residual = normal.dot(position - reference.image.get_return(beam));
      const Vec2 slope = normal - degenerate_direction * normal.dot(degenerate_direction);
      const Point jacobian{slope.x, slope.y, (position - pose.position).cross(normal)};
      const double kernel_width =
          noise + kernel_factor * (prior.error.position + prior.error.yaw * std::abs(jacobian[2]));
      // Geman-McClure.
      const double weight = 1 / std::pow(noise * (1 + std::pow(residual / kernel_width, 2)), 2);
      ++match_count;
      if (std::abs(residual) < kernel_width) inlier_normals.push_back(normal);
      for (int row = 0; row < 3; ++row) {
        gradient[row] += weight * jacobian[row] * residual;
        for (int column = 0; column < 3; ++column)
          information[row][column] += weight * jacobian[row] * jacobian[column];
      }
    }
    degenerate_direction = find_degenerate_direction(inlier_normals);
    covariance = invert(information);
    for (int i = 0; i < 3; ++i) correction[i] -= dot(covariance[i], gradient);
    pose = Pose2::create(prior.pose.position + Vec2::from_point(correction),
                         prior.pose.yaw + correction[2]);
    kernel_factor *= config.kernel_decay;
  }
  if (match_count < config.min_inliers) return prior;
  double squared_deviations = 0;
  for (int i = 0; i < 3; ++i)
    squared_deviations += prior_information[i] * correction[i] * correction[i];
  if (inlier_normals.size() < match_count / 2 ||
      !(squared_deviations < std::pow(config.max_correction, 2)))
    return std::nullopt;
  if (inlier_normals.size() < config.min_inliers) return prior;
  return Registration{
      pose,
      {std::min(std::sqrt(covariance[0][0] + covariance[1][1]), prior.error.position),
       std::sqrt(covariance[2][2])}};
}

}  // namespace clearway::perception
