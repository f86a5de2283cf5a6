// Reads the tokens that stage 1 found, and validates the values that the plan skips.
//
// Stage 1 has validated the UTF-8, and that strings are closed and have no control characters.
// Whatever follows a string or white space starts a new token. So it is enough to validate each
// token's own text, up to white space or the next token.
#pragma once

#include "numbers.h"

namespace tapejson {

// Points at a token's offset. A function that consumes tokens returns the next token, or null to
// bail out.
using Token = const uint32_t*;

class Tokens {
 public:
  // `offsets` must come from Engine::structuralsWithSentinels(), so that looking ahead is safe.
  // `readable` is the size of the text plus any padding after it.
  Tokens(Text text, View<const uint32_t> offsets, size_t readable, bool isStrict)
      : text_(text.data), end_(offsets.end()), readable_(readable), isStrict_(isStrict) {}

  uint8_t at(Token token) const { return text_[*token]; }
  bool isPastEnd(Token token) const { return token >= end_; }
  Token end() const { return end_; }

  // The text from this token to the next, including trailing white space.
  Text textOf(Token token) const { return {text_ + token[0], token[1] - token[0]}; }

  // The text from `first` up to `after`, without trailing white space.
  Text between(Token first, Token after) const {
    size_t end = *after;
    while (end > *first && isSpace(text_[end - 1])) end--;
    return {text_ + *first, end - *first};
  }

  // The bytes between the quotes of the string at `token`.
  TAPEJSON_INLINE Text content(Token token) const {
    const size_t start = token[0] + size_t{1};
    size_t end = token[1];
    if (end > start && text_[end - 1] == '"') return {text_ + start, end - 1 - start};
    while (end > start && text_[--end] != '"') continue;
    return {text_ + std::min(start, end), end > start ? end - start : 0};
  }

  // Whether kPadding bytes can be read after this part of the text.
  bool isPadded(Text part) const {
    return static_cast<size_t>(part.end() - text_) + kPadding <= readable_;
  }

  // Whether the token is a literal of `Length` letters that ends in the four letters `tail`. The
  // caller has checked the first letter.
  template <size_t Length>
  TAPEJSON_INLINE bool isLiteral(Token token, const char (&tail)[5]) const {
    const Text text = textOf(token);
    return text.size >= Length && load<uint32_t>(text.data + Length - 4) == load<uint32_t>(tail) &&
           (text.size == Length || isSpace(text[Length]));
  }

  // Whether the `strict` option may reject the number as out of range.
  bool mayBeTooLarge(const Number& number) const {
    return isStrict_ && (number.digits > Number::kExactDigits || number.exponent > 280);
  }

  // Whether the key at `token`, which has no escape, is `__proto__` or `prototype`.
  TAPEJSON_INLINE bool isProtoKey(Token token) const {
    if (*token + size_t{11} > readable_) return false;
    const uint8_t* const key = text_ + *token + 1;
    const uint64_t head = load<uint64_t>(key);
    return (head == load<uint64_t>("__proto_") && key[8] == '_' && key[9] == '"') ||
           (head == load<uint64_t>("prototyp") && key[8] == 'e' && key[9] == '"');
  }

  // Validates one value, nested at most `depthLeft` deep, except for its escapes, which
  // checkEscapes has covered. With `watchProtoKeys`, bails out at a key `__proto__` or `prototype`.
  template <bool watchProtoKeys>
  TAPEJSON_INLINE Token skip(Token token, size_t depthLeft) const {
    const uint8_t c = at(token);
    if (c == '"') return token + 1;
    if (c == '{' || c == '[') return skipContainer<watchProtoKeys>(token, depthLeft);
    return isLiteralOrNumber(token, c) ? token + 1 : nullptr;
  }

  // A fast loop over members that cannot be selected, because their key's size is not in `sizes`
  // (see PlanNode::keySizes). It handles only the commonest form, `"key":"string",`, and stops at
  // any other.
  template <bool watchProtoKeys>
  TAPEJSON_INLINE Token skipMembers(Token token, uint64_t sizes) const {
    for (; !isPastEnd(token); token += 4) {
      const size_t key = token[0], colon = token[1];
      if (at(token + 2) != '"' || (sizes >> ((colon - key - 2) & 63) & 1) || text_[key] != '"' ||
          colon == key || load<uint16_t>(text_ + colon - 1) != load<uint16_t>("\":") ||
          at(token + 3) != ',' || (watchProtoKeys && isProtoKey(token)))
        break;
    }
    return token;
  }

 private:
  TAPEJSON_INLINE bool isLiteralOrNumber(Token token, uint8_t c) const {
    if (c == 'n') return isLiteral<4>(token, "null");
    if (c == 'f') return isLiteral<5>(token, "alse");
    if (c == 't') return isLiteral<4>(token, "true");
    Text text = textOf(token);
    Number number;
    return readNumber(text, number) && !mayBeTooLarge(number);
  }

  // `open` is the stack of open containers, one bit each: 1 for an object and 0 for an array, below
  // a sentinel 1. Each state of the grammar has its own label, so that the CPU predicts its
  // branches separately.
  template <bool watchProtoKeys>
  TAPEJSON_NOINLINE Token skipContainer(Token token, size_t depthLeft) const {
    const Tokens self = *this;
    const uint64_t tooDeep = uint64_t{1} << std::min<size_t>(depthLeft, 63);
    uint64_t open = 1;
    uint8_t c = self.at(token);
  container:
    if (open >= tooDeep) return nullptr;
    open = open << 1 | (c == '{');
    // In ASCII, `]` is `[` + 2 and `}` is `{` + 2.
    if (self.at(++token) == c + 2) goto close;
    if (c == '[') goto item;
  member:
    if (self.isPastEnd(token) || self.at(token) != '"' || self.at(token + 1) != ':') return nullptr;
    if (watchProtoKeys && self.isProtoKey(token)) return nullptr;
    c = self.at(token += 2);
    if (c != '"') {
      if (c == '{' || c == '[') goto container;
      if (!self.isLiteralOrNumber(token, c)) return nullptr;
    }
    token++;
  afterMember:
    c = self.at(token);
    if (c == '}') goto close;
    if (c != ',') return nullptr;
    token++;
    goto member;
  item:
    if (self.isPastEnd(token)) return nullptr;
    c = self.at(token);
    if (c == '{' || c == '[') goto container;
    if (c != '"' && !self.isLiteralOrNumber(token, c)) return nullptr;
    token++;
  afterItem:
    c = self.at(token);
    if (c == ']') goto close;
    if (c != ',') return nullptr;
    token++;
    goto item;
  close:
    if (self.isPastEnd(token++)) return nullptr;
    if ((open >>= 1) == 1) return token;
    if (open & 1) goto afterMember;
    goto afterItem;
  }

  const uint8_t* text_;
  Token end_;
  size_t readable_;
  bool isStrict_;
};

}  // namespace tapejson
