#pragma once

#include <gmock/gmock.h>

#include "lib/base/error.h"

// Expects `statement` to throw an Error whose message holds `words`.
#define EXPECT_REFUSED(statement, words) \
  EXPECT_THAT([&] { statement; }, testing::ThrowsMessage<errand::Error>(testing::HasSubstr(words)))
