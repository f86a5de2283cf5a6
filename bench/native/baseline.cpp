// Bare simdjson as a contender. It speaks the line protocol of bench/child.ts, and reads a file of
// documents that each have their length before them, in four bytes.
#include <simdjson.h>

#include <chrono>
#include <fstream>
#include <iostream>
#include <vector>

namespace {

size_t countValues(simdjson::dom::element element) {
  size_t count = 1;
  simdjson::dom::array array;
  simdjson::dom::object object;
  if (!element.get(array)) {
    for (const simdjson::dom::element item : array) count += countValues(item);
  } else if (!element.get(object)) {
    for (const simdjson::dom::key_value_pair member : object) count += countValues(member.value);
  }
  return count;
}

std::vector<simdjson::padded_string> readDocuments(const char* path) {
  std::vector<simdjson::padded_string> documents;
  std::ifstream file(path, std::ios::binary);
  uint32_t length = 0;
  while (file.read(reinterpret_cast<char*>(&length), sizeof length)) {
    file.read(documents.emplace_back(length).data(), length);
  }
  return documents;
}

// The three fields of the decoder's benchmark, with On-Demand, which does not check what it skips.
bool readFields(simdjson::ondemand::parser& parser, const simdjson::padded_string& document) {
  simdjson::ondemand::document root;
  simdjson::ondemand::object part;
  std::string_view login, name;
  int64_t id = 0;
  if (parser.iterate(document).get(root)) return false;
  if (!root["repository"].get(part) && (part["id"].get(id) || part["full_name"].get(name)))
    return false;
  return root["sender"].get(part) || !part["login"].get(login);
}

}  // namespace

// The arguments are the file, the kernel, and "dom" or "fields".
int main(int count, char** arguments) {
  if (count != 4) return 2;
  simdjson::get_active_implementation() = simdjson::get_available_implementations()[arguments[2]];
  const std::vector<simdjson::padded_string> documents = readDocuments(arguments[1]);
  const bool onDemand = std::string_view(arguments[3]) == "fields";
  simdjson::dom::parser parser;
  simdjson::ondemand::parser lazyParser;
  size_t values = 0;
  for (const simdjson::padded_string& document : documents) {
    simdjson::dom::element root;
    if (parser.parse(document).get(root)) return 1;
    // The others' answer for the fields is an array of three.
    values += onDemand ? 4 : countValues(root);
  }
  std::cout << "{\"values\":" << values << "}" << std::endl;

  using Clock = std::chrono::steady_clock;
  for (double slice; std::cin >> slice;) {
    const Clock::time_point start = Clock::now();
    double passes = 0, elapsed = 0;
    for (; elapsed < slice; passes++) {
      for (const simdjson::padded_string& document : documents) {
        if (onDemand ? !readFields(lazyParser, document) : !!parser.parse(document).error())
          return 1;
      }
      elapsed = std::chrono::duration<double, std::milli>(Clock::now() - start).count();
    }
    std::cout << elapsed / passes << std::endl;
  }
}
