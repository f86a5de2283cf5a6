// The tokens that stage 1 has found in a text, and the check of values that nobody wants.
//
// Stage 1 has checked the UTF-8 and that strings are closed and hold no control character. Behind a
// string, or behind white space, the next thing is always a token. So a token is valid if its own
// text is, up to white space or the next token. The text may be shared memory that is changing, so
// what is read is bounded by the tokens' places alone, never by the content.
#pragma once

#include "numbers.h"

namespace tapejson {

// Points at a token's offset. A step gives the token behind what it has read, or null: not sure.
using Token = const uint32_t*;

class Tokens {
 public:
  // Engine::kSpareTokens follow `offsets`. `readable` counts the text and any padding behind it.
  Tokens(Text text, View<const uint32_t> offsets, size_t readable, bool isStrict)
      : text_(text.data), end_(offsets.end()), readable_(readable), isStrict_(isStrict) {}

  uint8_t at(Token token) const { return text_[*token]; }
  bool isPastEnd(Token token) const { return token >= end_; }
  Token end() const { return end_; }

  // From the token up to the next one.
  Text reach(Token token) const { return {text_ + token[0], token[1] - token[0]}; }

  // The text from a token up to another, less the white space at its end.
  Text between(Token first, Token behind) const {
    size_t end = *behind;
    while (end > *first && isSpace(text_[end - 1])) end--;
    return {text_ + *first, end - *first};
  }

  // What stands between the quotes of the string at `token`.
  TAPEJSON_INLINE Text content(Token token) const {
    const size_t start = token[0] + size_t{1};
    size_t end = token[1];
    if (end > start && text_[end - 1] == '"') return {text_ + start, end - 1 - start};
    while (end > start && text_[--end] != '"') continue;
    return {text_ + std::min(start, end), end > start ? end - start : 0};
  }

  // Whether kPadding bytes can be read behind this part of the text.
  bool isPadded(Text part) const {
    return static_cast<size_t>(part.end() - text_) + kPadding <= readable_;
  }

  // Whether the token is this literal. `tail` is its last four letters.
  template <size_t Length>
  TAPEJSON_INLINE bool isLiteral(Token token, const char (&tail)[5]) const {
    const Text text = reach(token);
    return text.size >= Length && load<uint32_t>(text.data + Length - 4) == load<uint32_t>(tail) &&
           (text.size == Length || isSpace(text[Length]));
  }

  // Whether `strict` may refuse the number.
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

  // Checks one value, in which `depthLeft` containers may be open. Escapes are checked elsewhere.
  template <bool watchProtoKeys>
  TAPEJSON_INLINE Token skip(Token token, size_t depthLeft) const {
    const uint8_t c = at(token);
    if (c == '"') return token + 1;
    if (c == '{' || c == '[') return skipContainer<watchProtoKeys>(token, depthLeft);
    return isWord(token, c) ? token + 1 : nullptr;
  }

  // Steps over members that cannot be wanted, since the bit for their key's size is not in `sizes`.
  // It takes only the commonest kind, a string with a comma behind it, and stops at any other.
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
  TAPEJSON_INLINE bool isWord(Token token, uint8_t c) const {
    if (c == 'n') return isLiteral<4>(token, "null");
    if (c == 'f') return isLiteral<5>(token, "alse");
    if (c == 't') return isLiteral<4>(token, "true");
    Text text = reach(token);
    Number number;
    return readNumber(text, number) && !mayBeTooLarge(number);
  }

  // The open containers are the bits of one word: 1 for an object, above a 1 that marks the bottom.
  // Each state of the grammar has a label, so that each has branches of its own to be predicted.
  template <bool watchProtoKeys>
  TAPEJSON_APART Token skipContainer(Token token, size_t depthLeft) const {
    const Tokens self = *this;
    const uint64_t tooDeep = uint64_t{1} << std::min<size_t>(depthLeft, 63);
    uint64_t open = 1;
    uint8_t c = self.at(token);
  container:
    if (open >= tooDeep) return nullptr;
    open = open << 1 | (c == '{');
    // Each kind of bracket closes with the next character but one.
    if (self.at(++token) == c + 2) goto close;
    if (c == '[') goto item;
  member:
    if (self.isPastEnd(token) || self.at(token) != '"' || self.at(token + 1) != ':') return nullptr;
    if (watchProtoKeys && self.isProtoKey(token)) return nullptr;
    c = self.at(token += 2);
    if (c != '"') {
      if (c == '{' || c == '[') goto container;
      if (!self.isWord(token, c)) return nullptr;
    }
    token++;
  behindMember:
    c = self.at(token);
    if (c == '}') goto close;
    if (c != ',') return nullptr;
    token++;
    goto member;
  item:
    if (self.isPastEnd(token)) return nullptr;
    c = self.at(token);
    if (c == '{' || c == '[') goto container;
    if (c != '"' && !self.isWord(token, c)) return nullptr;
    token++;
  behindItem:
    c = self.at(token);
    if (c == ']') goto close;
    if (c != ',') return nullptr;
    token++;
    goto item;
  close:
    if (self.isPastEnd(token++)) return nullptr;
    if ((open >>= 1) == 1) return token;
    if (open & 1) goto behindMember;
    goto behindItem;
  }

  const uint8_t* text_;
  Token end_;
  size_t readable_;
  bool isStrict_;
};

}  // namespace tapejson
