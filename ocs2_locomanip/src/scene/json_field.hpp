#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "ocs2_locomanip/scene/scene.hpp"

namespace ocs2_locomanip {

using Json = nlohmann::json;

inline constexpr size_t kMaxJsonBytes = size_t{64} << 20;
inline constexpr int kMaxJsonDepth = 32;

/// @throws std::invalid_argument if the text is malformed, or past the limits of size or depth.
Json parseJson(const std::string& text);

/// A value that knows its place in the document. A getter that does not find what it is asked for
/// throws std::invalid_argument, naming that place.
class JsonField {
 public:
  /// Keeps products of a few values finite, and is far above any quantity in SI units.
  static constexpr double kMaxMagnitude = 1e12;
  static constexpr int kAnySize = -1;

  JsonField(const Json& value, std::string path) : value_(&value), path_(std::move(path)) {}

  [[noreturn]] void fail(const std::string& cause) const;
  const Json& json() const { return *value_; }
  bool has(const std::string& key) const;
  JsonField operator[](const std::string& key) const;
  std::vector<JsonField> items(int maxSize) const;
  std::vector<std::pair<std::string, JsonField>> members() const;

  bool flag() const;
  std::string text() const;
  double number() const;
  double nonNegative() const;
  double positive() const;
  int integer(int lowest, int highest) const;
  Vector vector(int size) const;
  Vector3 direction() const;

  template <typename Read>
  auto list(int maxSize, Read read) const {
    std::vector<std::invoke_result_t<Read, const JsonField&>> result;
    for (const JsonField& item : items(maxSize)) result.push_back(read(item));
    return result;
  }

 private:
  const Json* value_;
  std::string path_;
};

Scene readScene(const JsonField& field);

}  // namespace ocs2_locomanip
