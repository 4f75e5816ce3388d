#include "host/report/page.hpp"

#include <fmt/format.h>

#include <cmath>

#include "report_scripts.hpp"

namespace riprap {

namespace {

constexpr const char* style = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2530; max-width: 1180px; margin: 0 auto; padding: 16px 24px; }
h1 { margin: 8px 0 4px; } h2 { border-bottom: 1px solid #d5dae1; padding-bottom: 4px; margin-top: 28px; }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(340px, 1fr)); gap: 16px 24px; align-items: start; }
figure { margin: 0; } .wide { grid-column: span 2; grid-row: span 2; }
@media (max-width: 760px) { .wide { grid-column: auto; } }
figcaption { color: #55606e; font-size: 13px; } svg { width: 100%; height: auto; max-height: 720px; }
table { border-collapse: collapse; } td, th { padding: 2px 16px 2px 0; text-align: left; vertical-align: top; }
tr + tr { border-top: 1px solid #eceff3; } td + td { font-variant-numeric: tabular-nums; }
.notice { background: #fff4dc; border-left: 4px solid #d98a00; padding: 8px 12px; margin: 8px 0; }
.viewer canvas { width: 100%; display: block; touch-action: none; cursor: grab; border: 1px solid #d5dae1; }
.viewer p { display: flex; flex-wrap: wrap; gap: 4px 12px; align-items: center; margin: 6px 0; font-size: 13px; }
.viewer [type=range] { flex: 1; } .viewer i { flex: 1; height: 12px; } small { color: #55606e; }
pre { background: #f4f6f8; padding: 12px; overflow: auto; }
)";

}  // namespace

std::string escaped(const std::string& text) {
  std::string html;
  for (const char c : text) {
    const bool special = c == '<' || c == '>' || c == '&' || c == '"' || c == '\'';
    html += special ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return html;
}

std::string page(const std::string& title, const std::string& html) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
      "<meta name=\"viewport\" content=\"width=device-width\"><title>{0}</title><style>{1}</style></head>\n"
      "<body><h1>{0}</h1>\n{2}<script>{3}</script></body></html>\n",
      escaped(title), style, html, pointer_script);
}

std::string section(const std::string& heading, const std::string& html) {
  return html.empty() ? ""
                      : fmt::format("<h2>{}</h2>\n<div class=\"grid\">\n{}</div>\n", escaped(heading), html);
}

std::string figure(const std::string& html, const std::string& caption, bool wide) {
  if (html.empty()) return "";
  return fmt::format("<figure{}>{}<figcaption>{}</figcaption></figure>\n", wide ? " class=\"wide\"" : "",
                     html, escaped(caption));
}

std::string notices(const std::vector<std::string>& texts) {
  std::string html;
  for (const std::string& text : texts) html += "<p class=\"notice\">" + escaped(text) + "</p>\n";
  return html;
}

std::string text_table(const std::vector<std::vector<std::string>>& rows, bool has_header) {
  std::string html = "<table>";
  for (const std::vector<std::string>& row : rows) {
    html += "<tr>";
    for (const std::string& cell : row) {
      html += fmt::format("<{0}>{1}</{0}>", has_header && &row == &rows.front() ? "th" : "td", escaped(cell));
    }
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

std::string short_number(double value) {
  return std::isnan(value) ? "undefined" : fmt::format("{:.4g}", value);
}

}  // namespace riprap
