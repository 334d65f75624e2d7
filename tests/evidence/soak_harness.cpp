// Drives lamafd_top on Verilator for soak.py, which sends episodes and checks the answers.
//
// Both directions are 64-bit integers. First comes each stream's frame. An episode is its header,
// and each input stream's beats. The answer is its cycles, the count of z's beats, and the beats.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <random>
#include <vector>

#include "Vlamafd_top.h"
#include "soak_ports.hpp"  // INPUTS lists the input streams

using Words = std::vector<int64_t>;
constexpr int kSilentCycles = 100000;  // after which the core is taken to hang
// A link may be 127 channels behind the others at most, and some of those are inside the core.
constexpr size_t kMostLead = 80;

static Words receive(int64_t count) {
  Words words(count);
  if (std::fread(words.data(), 8, count, stdin) != words.size()) std::exit(0);
  return words;
}

[[noreturn]] static void fail(const char* fault) {
  std::fprintf(stderr, "%s\n", fault);
  std::exit(1);
}

struct Port {
  void* bits;
  size_t bytes;
};

// Stalls come in runs of any length, so that buffers fill up and run dry.
struct Stalls {
  int64_t percent = 0, longest = 1, left = 0;

  bool now(std::minstd_rand& random) {
    if (left > 0) return left--, true;
    if (int64_t(random() % (100 * longest)) >= percent) return false;
    left = random() % (2 * longest - 1);
    return true;
  }
};

struct Stream {
  Port ports[3];  // TDATA, TUSER and TLAST
  uint8_t &valid, &ready;
  Words fields = {}, beats = {};  // a field is its port, its lsb and its width
  size_t next = 0;
  Stalls stalls = {};

  size_t count() const { return fields.size() / 3; }

  void drive() {
    uint8_t words[3][4096 / 8 + 8];
    for (int port = 0; port < 3; port++) std::memset(words[port], 0, ports[port].bytes + 8);
    for (size_t field = 0; field < count(); field++) {
      uint8_t* place = words[fields[3 * field]] + fields[3 * field + 1] / 8;
      uint64_t word;
      std::memcpy(&word, place, 8);
      word |= uint64_t(beats[next + field]) << fields[3 * field + 1] % 8;
      std::memcpy(place, &word, 8);
    }
    for (int port = 0; port < 3; port++)
      std::memcpy(ports[port].bits, words[port], ports[port].bytes);
  }

  Words sample() const {
    Words beat(count());
    for (size_t field = 0; field < count(); field++) {
      const Port& port = ports[fields[3 * field]];
      const size_t lsb = fields[3 * field + 1];
      uint64_t word = 0;
      std::memcpy(&word, (uint8_t*)port.bits + lsb / 8, std::min<size_t>(8, port.bytes - lsb / 8));
      beat[field] = word >> lsb % 8 & ((uint64_t(1) << fields[3 * field + 2]) - 1);
    }
    return beat;
  }
};

#define PORT(signal) \
  Port { &top.signal, sizeof(top.signal) }
#define STREAM(name, user) \
  Stream { {PORT(name##_TDATA), user, PORT(name##_TLAST)}, top.name##_TVALID, top.name##_TREADY }
#define WITHOUT_TUSER(name) STREAM(name, (Port{&no_user, 0}))
#define WITH_TUSER(name) STREAM(name, PORT(name##_TUSER))

class Bench {
 public:
  Bench() {
    for (Stream& stream : inputs) stream.fields = receive(3 * receive(1)[0]);
    z.fields = receive(3 * receive(1)[0]);
  }

  void run_episode() {
    const Words header = receive(6);
    const int64_t mask = header[1], reset_cycles = header[2], due = header[3], cut = header[4];
    random.seed(header[0]);
    channels = header[5];
    for (Stream& stream : inputs) load(stream, receive(1)[0]);
    load(z, 0);
    top.active_clusters = mask;
    if (reset_cycles) reset(reset_cycles);

    int64_t cycles = 0;
    for (int silent = 0; (int64_t(z.beats.size()) < due || has_input()) && ++cycles != cut;) {
      silent = step() ? 0 : silent + 1;
      if (silent > kSilentCycles) hangs();
    }
    const int64_t counts[] = {cycles, int64_t(z.beats.size())};
    std::fwrite(counts, 8, 2, stdout);
    std::fwrite(z.beats.data(), 8, z.beats.size(), stdout);
    std::fflush(stdout);
  }

 private:
  Vlamafd_top top;
  uint8_t no_user = 0;
  std::vector<Stream> inputs = {INPUTS};
  Stream z = WITH_TUSER(z);
  std::minstd_rand random;
  size_t channels = 0;  // in this episode
  Words waiting;        // a beat of z that was offered and not taken

  void load(Stream& stream, int64_t words) {
    const Words stalls = receive(2);
    stream.stalls = {stalls[0], stalls[1]};
    stream.beats = receive(words);
    stream.next = 0;
    if (&stream != &z) stream.valid = 0;
  }

  size_t channel_of(const Stream& stream) const {
    return stream.next * channels / stream.beats.size();
  }

  bool has_input() const {
    for (const Stream& stream : inputs) {
      if (stream.next < stream.beats.size()) return true;
    }
    return false;
  }

  [[noreturn]] void hangs() const {
    for (const Stream& stream : inputs) {
      std::fprintf(stderr, "%zu of %zu beats, ", stream.next / stream.count(),
                   stream.beats.size() / stream.count());
    }
    std::fprintf(stderr, "%zu of z, mask %x\n", z.beats.size() / z.count(), top.active_clusters);
    fail("The core hangs.");
  }

  void clock(int level) {
    top.ap_clk = level;
    top.eval();
  }

  void reset(int64_t cycles) {
    top.ap_rst_n = 0;
    while (cycles--) {
      clock(0);
      for (const Stream& stream : inputs) {
        if (stream.ready) fail("TREADY is high during reset.");
      }
      if (z.valid) fail("TVALID is high during reset.");
      clock(1);
    }
    top.ap_rst_n = 1;
    waiting.clear();
  }

  // Whether any beat moved.
  bool step() {
    size_t slowest = channels;
    for (const Stream& stream : inputs) slowest = std::min(slowest, channel_of(stream));
    for (Stream& stream : inputs) {
      if (stream.valid || stream.next == stream.beats.size() || stream.stalls.now(random)) continue;
      if (channel_of(stream) > slowest + kMostLead) continue;
      stream.drive();
      stream.valid = 1;
    }
    z.ready = !z.stalls.now(random);
    clock(0);

    const Words beat = z.valid ? z.sample() : Words();
    if (!waiting.empty() && beat != waiting) fail("A beat of z changed while it waited.");
    if (z.ready) z.beats.insert(z.beats.end(), beat.begin(), beat.end());
    waiting = z.ready ? Words() : beat;
    bool moved = z.valid && z.ready;
    uint64_t taken = 0;
    for (size_t n = 0; n < inputs.size(); n++)
      taken |= uint64_t(inputs[n].valid && inputs[n].ready) << n;
    clock(1);

    for (size_t n = 0; n < inputs.size(); n++) {
      if (!(taken >> n & 1)) continue;
      inputs[n].next += inputs[n].count();
      inputs[n].valid = 0;
    }
    return moved || taken;
  }
};

int main(int count, char** arguments) {
  Verilated::commandArgs(count, arguments);
  Bench bench;
  while (true) bench.run_episode();
}
