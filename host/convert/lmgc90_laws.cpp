// LMGC90's contact laws as ours.
#include <fmt/format.h>

#include "host/convert/lmgc90_materials.hpp"
#include "host/scene/document.hpp"
#include "host/util/text.hpp"

namespace riprap::lmgc90 {

namespace {

using Values = std::map<std::string, double>;

struct Layout {
  std::string kinds;
  std::string rows;  // what its numbers are, with a slash between lines
  std::string difference{};
};

const std::vector<Layout>& layouts() {
  const std::string both = "friction static_friction";
  static const std::vector<Layout> all{
      {"IQS_CLB GAP_SGR_CLB VEL_SGR_CLB", "friction"},
      {"IQS_CLB_g0 GAP_SGR_CLB_g0", "friction", "a gap at the start is no longer taken as contact"},
      {"IQS_DS_CLB GAP_SGR_DS_CLB VEL_SGR_DS_CLB", both},
      {"RST_CLB", "restitution tangential_restitution/friction"},
      {"RST_DS_CLB", "restitution tangential_restitution/" + both},
      {"IQS_WET_DS_CLB GAP_WET_DS_CLB xQS_WET_DS_CLB", "cohesion idle/cohesion_range/" + both},
      {"RST_WET_CLB", "cohesion idle/restitution tangential_restitution/cohesion_range/" + both},
      {"ELASTIC_REPELL_CLB", "stiffness/friction"},
      {"ELASTIC_REPELL_CLB_g0", "stiffness/friction", "a gap at the start is no longer taken as contact"},
      {"ELASTIC_REPELL_WET_CLB", "stiffness/cohesion cohesion_range/friction"},
      {"VISCO_ELASTIC_REPELL_CLB", "stiffness viscosity/friction"},
      {"IQS_CLB_RGR", "idle idle/friction", "overlaps are not pushed out"},
      {"IQS_MOHR_DS_CLB GAP_MOHR_DS_CLB", "idle idle/" + both,
       "it becomes the rigid law, with its friction alone; for its cohesion, see `cement` and "
       "`cohesive_zone`"},
      {"MAC_CZM IQS_MAC_CZM", both + "/cn ct/viscosity w"},
      {"MAL_CZM IQS_MAL_CZM", both + "/cn ct/s1 s2/g1 g2"},
      {"COUPLED_DOF", "", "it becomes `sticks`, which pins two bodies only where they have pushed"}};
  return all;
}

Values values_of(const Law& law, const Layout& layout) {
  Values values;
  const std::vector<std::string> rows =
      layout.rows.empty() ? std::vector<std::string>{} : split(layout.rows, '/');
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const std::vector<std::string> names = split(rows[r], ' ');
    for (std::size_t k = 0; k < names.size(); ++k) {
      // LMGC90 reads a blank as zero.
      if (r >= law.rows.size() || law.rows[r].empty())
        law.origin.fail(
            fmt::format("expected {} lines of numbers for {}, as LMGC90 writes them", rows.size(), law.kind));
      values[names[k]] = k < law.rows[r].size() ? law.rows[r][k] : 0;
    }
  }
  return values;
}

// Empty where ours would be further from it than plain friction is.
std::string cohesive_zone(const Law& law, Values values, double alert, bool has_balls, Remarks& remarks) {
  if (values.contains("w")) {
    values["s1"] = std::sqrt(values["w"] * values["cn"]);
    values["s2"] = std::sqrt(values["w"] * values["ct"]);
    values["g1"] = values["w"];
  }
  const bool has_peak =
      values["s1"] > 0 && values["s2"] > 0 && 2 * values["g1"] * values["cn"] > values["s1"] * values["s1"];
  if (has_balls || !has_peak || values["s1"] > alert * values["cn"]) {
    remarks.caveat(
        law.origin,
        fmt::format("{} becomes the rigid law, with its friction alone, since {}", law.kind,
                    has_balls ? "round faces take no cohesive zone; see `cement`"
                              : "it reaches no peak within the alert distance, where LMGC90 drops the pair"));
    return "";
  }
  remarks.caveat(law.origin,
                 "its cohesive zone keeps its strengths and its normal stiffness; but it softens in a line, "
                 "gives way in "
                 "compression too, and has no friction until it has failed");
  return fmt::format(
      "cohesive_zone = {{ tensile_strength = {}, shear_strength = {}, fracture_energy = {}, stiffness = {}, "
      "gap = {} }}\n",
      toml_number(values["s1"]), toml_number(values["s2"]), toml_number(values["g1"]),
      toml_number(values["cn"]), toml_number(alert));
}

}  // namespace

std::string law_keys(const Law& law, double alert, bool has_balls, int dimension, Remarks& remarks) {
  const auto layout = std::ranges::find_if(
      layouts(), [&](const Layout& one) { return std::ranges::count(split(one.kinds, ' '), law.kind) > 0; });
  if (layout == layouts().end()) {
    remarks.caveat(law.origin,
                   fmt::format("{} becomes the rigid law, {}", law.kind,
                               law.named_friction ? "with its friction alone" : "and names no friction"));
    return fmt::format("friction = {}\n", toml_number(law.named_friction.value_or(0)));
  }
  if (!layout->difference.empty()) remarks.caveat(law.origin, law.kind + ": " + layout->difference);
  if (layout->rows.empty()) return "sticks = true\n";
  Values values = values_of(law, *layout);
  std::string text = values.contains("stiffness") ? "law = \"linear\"\n" : "";
  const std::string zone = values.contains("cn") ? cohesive_zone(law, values, alert, has_balls, remarks) : "";
  const auto leave_out = [&](const char* key, const char* why) {
    remarks.caveat(law.origin,
                   fmt::format("{} = {:g} is left out{}", key, std::exchange(values[key], 0), why));
  };
  if (values["viscosity"] != 0) leave_out("viscosity", "");
  if (values["tangential_restitution"] > values["restitution"])
    leave_out("tangential_restitution", ", since it is above the restitution");
  if (values.contains("static_friction") && values["static_friction"] < values["friction"])
    leave_out("static_friction", ", since it is below that of sliding");
  if (values["static_friction"] == values["friction"]) values["static_friction"] = 0;
  if (dimension == 3 && values["static_friction"] != 0 && law.kind.find("_DS_") != std::string::npos)
    remarks.caveat(
        law.origin,
        fmt::format(
            "in 3D, LMGC90 2025 slides with the static friction, {:g}; here a sliding contact takes {:g}",
            values["static_friction"], values["friction"]));
  if (values["cohesion"] == 0) values["cohesion_range"] = 0;
  // LMGC90 does not see a pair that is further apart.
  if (alert > 0) values["cohesion_range"] = std::min(values["cohesion_range"], alert);
  for (const std::string key : {"stiffness", "friction", "static_friction", "restitution",
                                "tangential_restitution", "cohesion", "cohesion_range"}) {
    if (values[key] != 0 || key == "friction")
      text += fmt::format("{} = {}\n", key, toml_number(values[key]));
  }
  return text + zone;
}

}  // namespace riprap::lmgc90
