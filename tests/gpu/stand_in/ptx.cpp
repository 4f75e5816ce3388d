#include "tests/gpu/stand_in/ptx.hpp"

#include <cxxabi.h>

#include <cctype>
#include <cstdlib>
#include <map>
#include <set>

#include "tests/gpu/stand_in/stand_in.hpp"

namespace riprap::stand_in {

namespace {

template <class Value>
using Names = std::map<std::string, Value, std::less<>>;

// Floating-point fma is absent on purpose: the CPU would round differently.
const Names<Op> operations{
    {"mov", Op::mov},     {"cvta", Op::mov},    {"cvt", Op::cvt},     {"add", Op::add},
    {"sub", Op::sub},     {"mul", Op::mul},     {"mad", Op::mad},     {"div", Op::div},
    {"rem", Op::rem},     {"neg", Op::neg},     {"abs", Op::abs},     {"min", Op::min},
    {"max", Op::max},     {"rcp", Op::rcp},     {"sqrt", Op::sqrt},   {"and", Op::bit_and},
    {"or", Op::bit_or},   {"xor", Op::bit_xor}, {"not", Op::bit_not}, {"shl", Op::shl},
    {"shr", Op::shr},     {"bfi", Op::bfi},     {"bfe", Op::bfe},     {"setp", Op::setp},
    {"selp", Op::selp},   {"ld", Op::ld},       {"st", Op::st},       {"atom", Op::atomic_add},
    {"bra", Op::bra},     {"bar", Op::bar},     {"ret", Op::ret},     {"prmt", Op::prmt},
    {"barrier", Op::bar}, {"trap", Op::trap}};

const Names<std::uint8_t> comparisons{{"eq", equal},
                                      {"ne", less | greater},
                                      {"lt", less},
                                      {"le", less | equal},
                                      {"gt", greater},
                                      {"ge", greater | equal},
                                      {"equ", equal | unordered},
                                      {"neu", less | greater | unordered},
                                      {"ltu", less | unordered},
                                      {"leu", less | equal | unordered},
                                      {"gtu", greater | unordered},
                                      {"geu", greater | equal | unordered},
                                      {"num", less | equal | greater},
                                      {"nan", unordered}};

const Names<Space> spaces{
    {"global", Space::global}, {"shared", Space::shared}, {"local", Space::local}, {"param", Space::param}};
const Names<Rounding> roundings{
    {"rni", Rounding::nearest}, {"rmi", Rounding::down}, {"rpi", Rounding::up}, {"rzi", Rounding::to_zero}};

// Modifiers that change nothing here.
const std::set<std::pair<std::string, std::string>> harmless{
    {"cvta", "to"},  {"mul", "lo"},   {"mad", "lo"},       {"bra", "uni"},
    {"bar", "sync"}, {"atom", "add"}, {"barrier", "sync"}, {"atom", "release"},
    {"atom", "gpu"}, {"ld", "gpu"},   {"ld", "volatile"},  {"st", "volatile"}};

std::vector<std::string> tokens_of(std::string_view text, std::string_view separators) {
  std::vector<std::string> tokens;
  for (std::size_t at = text.find_first_not_of(separators); at != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(separators, at);
    tokens.emplace_back(text.substr(at, end - at));
    at = text.find_first_not_of(separators, end);
  }
  return tokens;
}

// Zero bits if the word is no type.
Type type_of(const std::string& word) {
  if (word == "pred") return {Type::Kind::natural, 1};
  if (word == "f64") return {Type::Kind::real, 64};
  if (word == "f32") return {Type::Kind::real, 32};
  const std::string size = word.substr(1);
  if (word.find_first_of("bus") != 0 || (size != "8" && size != "16" && size != "32" && size != "64"))
    return {};
  return {word[0] == 's' ? Type::Kind::integer : Type::Kind::natural,
          static_cast<std::uint8_t>(std::stoi(size))};
}

class Parser {
 public:
  Parser(std::string_view ptx, const std::string& symbol) : ptx_(ptx) {
    kernel_.name = demangled(symbol);
    const std::size_t start = ptx.find(".entry " + symbol + "(");
    if (start == std::string_view::npos) fault("no PTX for " + kernel_.name);
    const std::string_view body = ptx.substr(start, ptx.find("\n}", start) - start);
    for (std::size_t at = body.find('\n'); at != std::string_view::npos;) {
      const std::size_t end = body.find('\n', at + 1);
      line_ = body.substr(at + 1, end - at - 1);
      line_ = line_.substr(0, line_.find("//"));
      read_line();
      at = end;
    }
    for (const auto& [position, label] : branches_)
      kernel_.code[position].operands[0].constant = labels_.at(label);
  }

  Kernel kernel() && { return std::move(kernel_); }

 private:
  [[noreturn]] void unknown() const {
    fault("unknown instruction '" + std::string(line_.substr(line_.find_first_not_of(" \t"))) + "' in " +
          kernel_.name);
  }

  void read_line() {
    std::vector<std::string> words = tokens_of(line_, " \t,;{}[]()");
    if (words.empty() || words[0] == ".reg" || words[0] == ".pragma" || words[0] == ".minnctapersm") return;
    if (words[0].back() == ':') {
      labels_[words[0].substr(0, words[0].size() - 1)] = kernel_.code.size();
    } else if (words[0] == ".maxntid") {
      kernel_.most_threads = static_cast<std::uint32_t>(std::stoul(words[1]));
    } else if (words[0][0] == '.') {
      declare(words);
    } else {
      read_instruction(std::move(words));
    }
  }

  // ".param .u64 NAME" or ".shared .align 8 .b8 NAME[SIZE]"
  void declare(const std::vector<std::string>& words) {
    const auto space = spaces.find(words[0].substr(1));
    if (space == spaces.end() || space->second == Space::global) unknown();
    const bool aligned = words[1] == ".align";
    const std::size_t element = type_of(words[aligned ? 3 : 1].substr(1)).bits / 8U;
    if (element == 0) unknown();
    const std::size_t alignment = aligned ? std::stoul(words[2]) : element;
    const std::size_t size = words.size() == 6 ? element * std::stoul(words[5]) : element;
    std::size_t& used = space->second == Space::param    ? kernel_.parameter_bytes
                        : space->second == Space::shared ? kernel_.shared_bytes
                                                         : kernel_.local_bytes;
    const std::size_t offset = (used + alignment - 1) / alignment * alignment;
    symbols_[words[aligned ? 4 : 2]] = offset + (space->second == Space::local ? local_mark : 0);
    used = offset + size;
    if (space->second == Space::param) kernel_.parameters.push_back({offset, size});
  }

  // Shared arrays that several kernels use are declared outside them all.
  std::uint64_t address_of(const std::string& symbol) {
    if (!symbols_.contains(symbol)) {
      const std::size_t at = ptx_.find(" " + symbol + "[");
      if (at == std::string_view::npos) unknown();
      const std::size_t start = ptx_.rfind('\n', at) + 1;
      if (ptx_.substr(start).starts_with(".extern .shared")) return symbols_[symbol] = dynamic_shared_start;
      declare(tokens_of(ptx_.substr(start, ptx_.find(';', at) - start), " \t[]"));
    }
    return symbols_.at(symbol);
  }

  Operand operand_of(const std::string& word) {
    if (const std::size_t plus = word.find('+'); plus != std::string::npos) {
      Operand base = operand_of(word.substr(0, plus));
      base.constant += operand_of(word.substr(plus + 1)).constant;
      return base;
    }
    if (word == "_") return {discarded};
    if (word.starts_with("0d") || word.starts_with("0f"))
      return {zero, std::stoull(word.substr(2), nullptr, 16)};
    if (word[0] == '-' || std::isdigit(word[0]) != 0) return {zero, std::strtoull(word.c_str(), nullptr, 0)};
    if (word[0] != '%') return {zero, address_of(word)};
    if (word == "%nctaid.y" || word == "%nctaid.z") return {zero, 1};
    if (!registers_.contains(word)) {
      const bool ordinary = word.find('.') == std::string::npos && !word.starts_with("%envreg") &&
                            (std::isdigit(word.back()) != 0 || word.starts_with("%SP") || word == "%tmp");
      if (!ordinary) unknown();
      registers_[word] = kernel_.register_count++;
    }
    return {registers_.at(word)};
  }

  void read_modifier(const std::string& name, const std::string& word, Instruction& in) const {
    if (const Type type = type_of(word); type.bits > 0) {
      (in.type.bits == 0 ? in.type : in.source_type) = type;
    } else if (name == "setp" && comparisons.contains(word)) {
      in.outcomes = comparisons.at(word);
    } else if (spaces.contains(word) && (name != "cvta" || word != "param")) {
      in.space = spaces.at(word);
    } else if (name == "ld" && (word == "acquire" || word == "nc")) {
      (word == "nc" ? in.is_cached : in.acquires) = true;
    } else if (name == "cvt" && roundings.contains(word)) {
      in.rounding = roundings.at(word);
    } else if (word == "v2" || word == "v4") {
      in.width = word == "v2" ? 2 : 4;
    } else if (word == "wide" && (name == "mul" || name == "mad")) {
      in.op = name == "mul" ? Op::mul_wide : Op::mad_wide;
    } else if (word == "hi" && name == "mul") {
      in.op = Op::mul_high;
    } else if (word != "rn" && !harmless.contains({name, word})) {
      unknown();
    }
  }

  void read_instruction(std::vector<std::string> words) {
    Instruction in;
    in.text = line_.substr(line_.find_first_not_of(" \t"));
    if (words[0][0] == '@') {
      in.runs_if = words[0][1] != '!';
      in.guard = operand_of(words[0].substr(in.runs_if ? 1 : 2)).reg;
      words.erase(words.begin());
    }
    const std::vector<std::string> parts = tokens_of(words[0], ".");
    if (!operations.contains(parts[0]) || words.size() > 1 + in.operands.size()) unknown();
    in.op = operations.at(parts[0]);
    for (std::size_t i = 1; i < parts.size(); ++i) read_modifier(parts[0], parts[i], in);

    // Without .rn, the assembler may fuse a multiply with an add. Sums of reals by atomics have no order.
    const bool real = in.type.kind == Type::Kind::real;
    const bool rounded = words[0].find(".rn.") != std::string::npos;
    if (real && (in.op == Op::atomic_add || in.op == Op::mad ||
                 (!rounded && (in.op == Op::add || in.op == Op::sub || in.op == Op::mul))))
      unknown();
    // Two halves packed into a word are one inserted into the other.
    if ((words[0] == "mov.b32" || words[0] == "mov.b64") && words.size() == 4 &&
        line_.find("};") != std::string_view::npos) {
      in.op = Op::bfi;
      const char* half = words[0] == "mov.b32" ? "16" : "32";
      words = {words[0], words[1], words[3], words[2], half, half};
    } else if (line_.find('{') != std::string_view::npos && in.width == 1) {
      unknown();
    }
    if ((in.op == Op::bar && (words.size() != 2 || words[1] != "0")) ||
        line_.find('|') != std::string_view::npos)
      unknown();

    if (in.op == Op::bra) {
      branches_.emplace_back(kernel_.code.size(), words[1]);
    } else {
      for (std::size_t i = 1; i < words.size(); ++i) in.operands[i - 1] = operand_of(words[i]);
    }
    if (words[0].starts_with("cvta.shared")) in.operands[1].constant += shared_mark;
    kernel_.code.push_back(in);
  }

  std::string_view ptx_;
  std::string_view line_;
  Kernel kernel_;
  Names<std::uint32_t> registers_{
      {"%tid.x", thread_index}, {"%ctaid.x", block_index}, {"%ntid.x", block_size},
      {"%nctaid.x", grid_size}, {"%tid.y", zero},          {"%tid.z", zero},
      {"%ctaid.y", zero},       {"%ctaid.z", zero},        {"%envreg1", barrier_address},
      {"%envreg2", zero}};
  Names<std::uint64_t> symbols_;
  Names<std::size_t> labels_;
  std::vector<std::pair<std::size_t, std::string>> branches_;
};

}  // namespace

Kernel parse_kernel(std::string_view ptx, const std::string& symbol) {
  return Parser(ptx, symbol).kernel();
}

std::string demangled(const std::string& symbol) {
  char* text = abi::__cxa_demangle(symbol.c_str(), nullptr, nullptr, nullptr);
  std::string name = text != nullptr ? text : symbol;
  std::free(text);
  for (const std::string_view noise :
       {"void ", "riprap::", "cuda::", "(RowFormat)", "(Friction)", "(anonymous namespace)::"}) {
    for (std::size_t at = 0; (at = name.find(noise)) != std::string::npos;) name.erase(at, noise.size());
  }
  return name.substr(0, name.find('('));
}

}  // namespace riprap::stand_in
