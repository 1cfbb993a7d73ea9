// The libraries are called directly because a stream that stops early must be an error, and only their own
// return codes tell a finished stream from a truncated one for all three.
#include <bzlib.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <boost/core/noncopyable.hpp>
#include <new>

#include "text/containers/containers.hpp"

namespace amphib {
namespace {

/// A codec decodes one member of a file. Its `step` drops from the front of `in` and `out` what it used.
enum class Step { going, finished, damaged };

/// The streams of zlib and of bzip2 have the same fields.
template <class Stream, class Decode>
int decode_with(Stream& stream, std::span<char>& in, std::span<char>& out, const Decode& decode) {
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(in.data());
  stream.avail_in = static_cast<unsigned>(in.size());
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(out.data());
  stream.avail_out = static_cast<unsigned>(out.size());
  const int code = decode(&stream);
  in = in.last(stream.avail_in);
  out = out.last(stream.avail_out);
  return code;
}

struct Gzip : boost::noncopyable {
  static constexpr std::string_view kName = "gzip";
  z_stream stream{};

  Gzip() {
    if (inflateInit2(&stream, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() { inflateEnd(&stream); }

  Step step(std::span<char>& in, std::span<char>& out) {
    const int code = decode_with(stream, in, out, [](z_stream* self) { return inflate(self, Z_NO_FLUSH); });
    return code == Z_STREAM_END                  ? Step::finished
           : code == Z_OK || code == Z_BUF_ERROR ? Step::going
                                                 : Step::damaged;
  }
};

struct Bzip2 : boost::noncopyable {
  static constexpr std::string_view kName = "bzip2";
  bz_stream stream{};

  Bzip2() {
    if (BZ2_bzDecompressInit(&stream, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  ~Bzip2() { BZ2_bzDecompressEnd(&stream); }

  Step step(std::span<char>& in, std::span<char>& out) {
    const int code = decode_with(stream, in, out, BZ2_bzDecompress);
    return code == BZ_STREAM_END ? Step::finished : code == BZ_OK ? Step::going : Step::damaged;
  }
};

struct Zstd : boost::noncopyable {
  static constexpr std::string_view kName = "zstd";
  ZSTD_DStream* stream = ZSTD_createDStream();

  Zstd() {
    if (stream == nullptr) throw std::bad_alloc();
    // For `zstd --long`. Of a window, only as much takes memory as is filled.
    ZSTD_DCtx_setParameter(stream, ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }
  ~Zstd() { ZSTD_freeDStream(stream); }

  Step step(std::span<char>& in, std::span<char>& out) {
    ZSTD_inBuffer source{in.data(), in.size(), 0};
    ZSTD_outBuffer target{out.data(), out.size(), 0};
    const std::size_t code = ZSTD_decompressStream(stream, &target, &source);
    in = in.subspan(source.pos);
    out = out.subspan(target.pos);
    if (code == 0) return Step::finished;
    if (ZSTD_getErrorCode(code) == ZSTD_error_memory_allocation) throw std::bad_alloc();
    return ZSTD_isError(code) != 0 ? Step::damaged : Step::going;
  }
};

/// Reads member after member, as `cat a.gz b.gz` and the parallel compressors write them.
template <class Format>
class Decompressor : public ByteStream {
 public:
  explicit Decompressor(Bytes packed) : ByteStream(packed->name()), packed_(std::move(packed)) {
    member = std::move(packed_->member);
  }

  std::uint64_t stored_bytes() const override { return packed_->stored_bytes(); }

  Bytes reopen() const override {
    Bytes again = packed_->reopen();
    return again ? std::make_unique<Decompressor>(std::move(again)) : nullptr;
  }

 private:
  static constexpr std::size_t kInputBytes = std::size_t{1} << 16;
  static constexpr std::size_t kMostPerStep = std::size_t{1} << 30;  // zlib and bzip2 count in 32 bits

  std::size_t produce(std::span<char> into) override {
    const std::size_t room = std::min(into.size(), kMostPerStep);
    std::span<char> out = into.first(room);
    while (out.size() == room) {
      if (unread_.empty()) unread_ = std::span(input_).first(packed_->read(input_));
      const bool input_ended = unread_.empty();
      if (!codec_) {
        if (input_ended) break;
        while (!unread_.empty() && unread_.front() == 0) unread_ = unread_.subspan(1);  // padding to a block
        if (unread_.empty()) continue;
        codec_ = std::make_unique<Format>();
      }
      const Step step = codec_->step(unread_, out);
      if (step == Step::finished) codec_.reset();
      if (step == Step::damaged) fail("damaged");
      if (step == Step::going && input_ended && out.size() == room) fail("truncated");
    }
    return room - out.size();
  }

  [[noreturn]] void fail(std::string_view fault) const {
    reject("{}: the {} data is {}; download or copy the file again", name(), Format::kName, fault);
  }

  Bytes packed_;
  Buffer<char> input_ = Buffer<char>(kInputBytes);
  std::span<char> unread_;
  std::unique_ptr<Format> codec_;
};

}  // namespace

Bytes open_gzip(Bytes packed, const Wanted& /*wanted*/) {
  return std::make_unique<Decompressor<Gzip>>(std::move(packed));
}

Bytes open_bzip2(Bytes packed, const Wanted& /*wanted*/) {
  return std::make_unique<Decompressor<Bzip2>>(std::move(packed));
}

Bytes open_zstd(Bytes packed, const Wanted& /*wanted*/) {
  return std::make_unique<Decompressor<Zstd>>(std::move(packed));
}

}  // namespace amphib
