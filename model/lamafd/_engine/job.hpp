// What run.py hands over: settings, tables, inputs and outputs. Each is found by its name and
// type, so a part of the engine asks only for what it needs, and no record is declared twice.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

class Job {
 public:
  // `labels` has a line for each address: its name, a space, and NumPy's code for its type.
  Job(std::string_view labels, void* const* addresses) {
    while (!labels.empty()) {
      const size_t end = labels.find('\n');
      entries_.push_back({labels.substr(0, end - 3), labels.substr(end - 2, 2), *addresses++});
      labels.remove_prefix(end + 1);
    }
  }

  // Null if the design has no such value.
  template <class T>
  T* find(std::string_view name) const {
    for (const Entry& entry : entries_) {
      if (entry.name != name) continue;
      if (entry.type != type_code(T{})) refuse(name, " has the wrong type");
      return static_cast<T*>(entry.address);
    }
    return nullptr;
  }

  template <class T>
  T* array(std::string_view name) const {
    T* found = find<T>(name);
    if (!found) refuse(name, " is missing");
    return found;
  }

  int64_t integer(std::string_view name) const { return *array<int64_t>(name); }
  double real(std::string_view name) const { return *array<double>(name); }
  bool flag(std::string_view name) const { return *array<bool>(name); }

 private:
  struct Entry {
    std::string_view name, type;
    void* address;
  };

  static std::string_view type_code(bool) { return "b1"; }
  static std::string_view type_code(int8_t) { return "i1"; }
  static std::string_view type_code(int64_t) { return "i8"; }
  static std::string_view type_code(double) { return "f8"; }

  [[noreturn]] static void refuse(std::string_view name, const char* fault) {
    throw std::invalid_argument(std::string(name) + fault);
  }

  std::vector<Entry> entries_;
};
