#include "io/maps/map_image.hpp"

#include <format>

#include "clearway/io/file.hpp"
#include "io/images/image.hpp"

namespace clearway {
namespace {

using Mode = ImageRules::Mode;
/// Red, green, blue and alpha, scaled to 16 bits as in GraphicsMagick, which Nav2 reads with.
using Pixel = std::array<std::uint32_t, 4>;
constexpr std::uint32_t max_sample = 65535;

/// An OccupancyGrid's value for unknown, as an unsigned byte.
constexpr double unknown_percent = 255;
/// The grey value that map_saver writes for unknown cells.
constexpr std::uint32_t unknown_grey = 205;

Occupancy percent_to_occupancy(double percent) {
  if (percent > 100) return Occupancy::unknown;
  return percent == 0 ? Occupancy::free : Occupancy::occupied;
}

std::uint32_t to_grey(const Pixel& pixel) {
  return (306 * pixel[0] + 601 * pixel[1] + 117 * pixel[2]) / 1024 / 257;
}

double compute_jazzy_percent(const Pixel& pixel, const ImageRules& rules) {
  if (rules.mode == Mode::raw) return to_grey(pixel);
  if (pixel[3] < max_sample) return unknown_percent;
  const float shade = static_cast<float>(to_grey(pixel)) / 255;
  const float occupancy = rules.negate ? shade : 1 - shade;
  const auto free = static_cast<float>(rules.free_thresh);
  const auto occupied = static_cast<float>(rules.occupied_thresh);
  const bool satisfies_both = free > occupied && occupancy >= occupied;
  if (occupancy <= free && (!satisfies_both || rules.reader_version == 1)) return 0;
  if (occupancy >= occupied) return 100;
  if (rules.mode == Mode::trinary) return unknown_percent;
  return std::round((occupancy - free) / (occupied - free) * 100);
}

Occupancy compute_humble_occupancy(const Pixel& pixel, bool has_alpha, const ImageRules& rules) {
  const bool averages_alpha = has_alpha && rules.mode == Mode::trinary;
  const double shade = (pixel[0] + pixel[1] + pixel[2] + (averages_alpha ? pixel[3] : 0)) /
                       (averages_alpha ? 4.0 : 3.0) / max_sample;
  if (rules.mode == Mode::raw) return percent_to_occupancy(std::round(shade * 255));
  if (rules.mode == Mode::scale && pixel[3] < max_sample) return Occupancy::unknown;
  const double occupancy = rules.negate ? shade : 1 - shade;
  if (occupancy > rules.occupied_thresh) return Occupancy::occupied;
  if (occupancy < rules.free_thresh) return Occupancy::free;
  if (rules.mode == Mode::trinary) return Occupancy::unknown;
  return percent_to_occupancy(std::rint((occupancy - rules.free_thresh) /
                                        (rules.occupied_thresh - rules.free_thresh) * 100));
}

class Classifier final : public ImageSink {
 public:
  explicit Classifier(const ImageRules& rules) : rules_(rules) {}

  void begin(const Shape& shape, int channels, int max_value) override {
    grid_ = Grid(shape);
    cells_.resize(shape.size(0));
    channels_ = channels;
    max_value_ = max_value;
    for (int grey = 0; channels == 1 && grey <= max_value; ++grey) {
      // Four channels, since GCC 16's -Warray-bounds cannot tell that only one is read.
      const std::array<std::uint16_t, 4> pixel{static_cast<std::uint16_t>(grey)};
      class_by_grey_.push_back(classify(pixel.data()));
    }
  }

  void row(int row, std::span<const std::uint16_t> samples) override {
    PixelClass pixel_class;
    std::size_t humble_mismatch_count = 0;

    const int y = grid_.shape().size(1) - 1 - row;
    for (std::size_t x = 0; x < cells_.size(); ++x) {
      const std::uint16_t* pixel = &samples[x * channels_];
      if (channels_ == 1) {
        pixel_class = class_by_grey_[*pixel];
      } else if (x == 0 || !std::equal(pixel, pixel + channels_, pixel - channels_)) {
        pixel_class = classify(pixel);
      }
      cells_[x] = pixel_class.occupancy;
      humble_mismatch_count += pixel_class.differs_on_humble ? 1 : 0;
      if (pixel_class.is_free_grey_205) add_grey({static_cast<int>(x), y, 0});
      if (pixel_class.soft_percent > 0)
        add_soft({static_cast<int>(x), y, 0}, pixel_class.soft_percent);
    }
    humble_mismatch_count_ += humble_mismatch_count;

    grid_.set_row(y, cells_);
  }

  void warn(const char* text) override { warnings_.emplace_back(text); }

  LoadedMap finish() {
    LoadedMap map{std::move(grid_), std::move(warnings_)};
    if (soft_) {
      map.grid.set_costs({map.grid.shape(), std::move(costs_)});
      map.grid.set_soft(soft_);
    }
    if (grey_cells_ && !rules_.is_mask) {
      map.warnings.push_back(std::format(
          "{} cells of grey 205, map_saver's value for unknown, load as {} under free_thresh {}; "
          "free_thresh: 0.196 and mode: trinary keep them unknown everywhere",
          grey_cells_->count(), keeps_grey_unknown() ? "unknown here, but as free in Nav2" : "free",
          rules_.free_thresh));
      if (keeps_grey_unknown()) map.grid.set_grey_cells(std::move(*grey_cells_));
    }
    if (soft_ && !rules_.is_mask) {
      map.warnings.push_back(
          std::format("{} cells have a soft cost from 1 to 99; the pilot planner crosses them at "
                      "that cost, but "
                      "for the others they count as occupied, since only 0 is free",
                      soft_->count()));
    }
    if (map.grid.counts().free == 0 && !soft_ && !rules_.is_mask)
      map.warnings.emplace_back("no pixel loads as free; check negate and the thresholds");
    if (humble_mismatch_count_ > 0) {
      map.warnings.push_back(std::format(
          "ROS 2 Humble reads {} cells of this image differently; Clearway follows Jazzy and later",
          humble_mismatch_count_));
    }
    return map;
  }

 private:
  struct PixelClass {
    Occupancy occupancy = Occupancy::free;
    bool differs_on_humble = false;
    /// Whether the pixel is grey 205 and the thresholds classify it as free.
    bool is_free_grey_205 = false;
    std::uint8_t soft_percent = 0;
  };

  [[nodiscard]] bool keeps_grey_unknown() const {
    return rules_.mode == Mode::trinary && rules_.reader_version > 1;
  }

  void add_grey(const Cell& cell) {
    if (!grey_cells_) grey_cells_.emplace(grid_.shape());
    grey_cells_->set(cell, true);
  }

  void add_soft(const Cell& cell, int percent) {
    if (!soft_) {
      soft_.emplace(grid_.shape());
      costs_.resize(grid_.shape().cells());
    }
    soft_->set(cell, true);
    costs_[grid_.shape().index(cell)] =
        static_cast<CostGrid::Value>(percent * (CostGrid::highest / 100));
  }

  [[nodiscard]] PixelClass classify(const std::uint16_t* samples) const {
    const auto scaled = [&](int channel) {
      return (samples[channel] * max_sample + max_value_ / 2) / max_value_;
    };
    const bool is_colour = channels_ >= 3;
    const bool has_alpha = channels_ % 2 == 0;
    const Pixel pixel{scaled(0), scaled(is_colour ? 1 : 0), scaled(is_colour ? 2 : 0),
                      has_alpha ? scaled(channels_ - 1) : max_sample};
    const double percent = compute_jazzy_percent(pixel, rules_);
    const Occupancy occupancy = percent_to_occupancy(percent);
    const bool is_free_grey_205 =
        occupancy == Occupancy::free && to_grey(pixel) == unknown_grey && !rules_.negate;
    return {is_free_grey_205 && keeps_grey_unknown() ? Occupancy::unknown : occupancy,
            occupancy != compute_humble_occupancy(pixel, has_alpha, rules_), is_free_grey_205,
            static_cast<std::uint8_t>(percent < 100 ? percent : 0)};
  }

  ImageRules rules_;
  Grid grid_;
  std::vector<std::string> warnings_;
  std::vector<Occupancy> cells_;
  std::vector<PixelClass> class_by_grey_;
  int channels_ = 1;
  std::uint32_t max_value_ = 255;
  std::size_t humble_mismatch_count_ = 0;
  std::optional<BitGrid> grey_cells_;
  std::optional<BitGrid> soft_;
  std::vector<CostGrid::Value> costs_;
};

}  // namespace

LoadedMap parse_map_image(std::string_view bytes, const ImageRules& rules) {
  Classifier classifier(rules);
  // A text PGM may be in UTF-16.
  decode_image(is_image(bytes) ? bytes : std::string_view(convert_to_utf8(bytes)), classifier);
  return classifier.finish();
}

}  // namespace clearway
