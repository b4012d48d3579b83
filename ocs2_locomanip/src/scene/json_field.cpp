#include "json_field.hpp"

#include <cmath>
#include <nlohmann/json.hpp>
#include <stdexcept>

namespace ocs2_locomanip {
namespace {

void checkDepth(const std::string& text) {
  int depth = 0;
  bool quoted = false;
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '"') {
      quoted = !quoted;
    } else if (quoted) {
      i += c == '\\';
    } else if (c == ']' || c == '}') {
      --depth;
    } else if ((c == '[' || c == '{') && ++depth > kMaxJsonDepth) {
      throw std::invalid_argument("nested deeper than the limit of " + std::to_string(kMaxJsonDepth) + " levels");
    }
  }
}

bool isUsableNumber(const Json& value) {
  return value.is_number() && std::abs(value.get<double>()) <= JsonField::kMaxMagnitude;
}

}  // namespace

Json parseJson(const std::string& text) {
  if (text.size() > kMaxJsonBytes) {
    throw std::invalid_argument("larger than the limit of " + std::to_string(kMaxJsonBytes >> 20) + " MiB");
  }
  checkDepth(text);
  try {
    return Json::parse(text);
  } catch (const Json::parse_error& error) {
    if (error.byte > text.size()) {
      throw std::invalid_argument("cut off: it ends after " + std::to_string(text.size()) +
                                  " bytes, before it is whole");
    }
    throw std::invalid_argument("not valid JSON at byte " + std::to_string(error.byte));
  } catch (const Json::out_of_range&) {
    throw std::invalid_argument("holds a number that is not finite");
  }
}

void JsonField::fail(const std::string& cause) const {
  throw std::invalid_argument(path_.empty() ? cause : path_ + ": " + cause);
}

bool JsonField::has(const std::string& key) const { return value_->contains(key); }

JsonField JsonField::operator[](const std::string& key) const {
  if (!value_->is_object()) fail("must be an object");
  if (!has(key)) fail("lacks the field '" + key + "'");
  return {value_->at(key), path_.empty() ? key : path_ + "." + key};
}

std::vector<JsonField> JsonField::items(int maxSize) const {
  if (!value_->is_array()) fail("must be a list");
  if (count(*value_) > maxSize) fail("has more than the limit of " + std::to_string(maxSize) + " entries");
  std::vector<JsonField> result;
  for (const Json& item : *value_) result.emplace_back(item, path_ + "[" + std::to_string(result.size()) + "]");
  return result;
}

std::vector<std::pair<std::string, JsonField>> JsonField::members() const {
  if (!value_->is_object()) fail("must be an object");
  std::vector<std::pair<std::string, JsonField>> result;
  for (auto member = value_->begin(); member != value_->end(); ++member) {
    result.emplace_back(member.key(), (*this)[member.key()]);
  }
  return result;
}

bool JsonField::flag() const {
  if (!value_->is_boolean()) fail("must be true or false");
  return value_->get<bool>();
}

std::string JsonField::text() const {
  if (!value_->is_string()) fail("must be text");
  return value_->get<std::string>();
}

double JsonField::number() const {
  if (!isUsableNumber(*value_)) fail("must be a finite number, within 1e12 of zero");
  return value_->get<double>();
}

double JsonField::nonNegative() const {
  if (number() < 0.0) fail("must not be negative");
  return number();
}

double JsonField::positive() const {
  if (number() <= 0.0) fail("must be positive");
  return number();
}

int JsonField::integer(int lowest, int highest) const {
  const double value = number();
  if (value != std::floor(value) || value < lowest || value > highest) {
    fail("must be a whole number from " + std::to_string(lowest) + " to " + std::to_string(highest));
  }
  return static_cast<int>(value);
}

Vector JsonField::vector(int size) const {
  if (!value_->is_array()) fail("must be a list of numbers");
  if (size != kAnySize && count(*value_) != size) {
    fail("must have " + std::to_string(size) + " numbers, not " + std::to_string(value_->size()));
  }
  Vector result(value_->size());
  for (int i = 0; i < result.size(); ++i) {
    const Json& item = (*value_)[i];
    result[i] =
        isUsableNumber(item) ? item.get<double>() : JsonField(item, path_ + "[" + std::to_string(i) + "]").number();
  }
  return result;
}

Vector3 JsonField::direction() const {
  const Vector3 result = vector(3);
  if (result.norm() < 1e-6) fail("must be a direction, not zero");
  return result;
}

}  // namespace ocs2_locomanip
