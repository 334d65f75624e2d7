// Makes a trip of one of a link's stages for each line of its input, and answers with a line.
// tests/kernel_scenarios.py has the other end. BLOCK_<name> chooses the stage.
#include <iostream>

#if defined(BLOCK_pack)
#include "pack.hpp"
#elif defined(BLOCK_unpack)
#include "unpack.hpp"
#else
#include "node.hpp"
#endif

namespace {

using namespace lamafd;

unsigned long long number() {
  unsigned long long value = 0;
  std::cin >> value;
  return value;
}

struct Reader {
  template <class T>
  void operator()(T& value) const {
    value = from_bits<T>(number());
  }
  void operator()(bool& value) const { value = number(); }
};

struct Writer {
  template <class T>
  void operator()(T& value) const {
    std::cout << to_bits(value).to_uint64() << ' ';
  }
  void operator()(bool& value) const { std::cout << value << ' '; }
};

// In the order of Beat in rtl_tb/links/beats.py.
template <class Visitor>
void visit(Link& link, Visitor each) {
  for (auto& lane : link.lanes) each(lane);
  each(link.n0);
  each(link.flags.tag);
  each(link.flags.last);
  each(link.flags.bad_frame);
  for (auto& code : link.flags.modulations) each(code);
  each(link.flags.number);
  for (bool& flag : link.flags.saturated) each(flag);
  each(link.position);
  each(link.of_gram);
  each(link.frame_ends);
}

#ifdef DATA_W
using Octets = Bytes<DATA_W>;

template <class Visitor>
void visit(Octets& beat, Visitor each) {
  for (int bit = 0; bit < DATA_W; bit += 8) {
    ap_uint<8> octet = beat.data.range(bit + 7, bit);
    each(octet);
    beat.data.range(bit + 7, bit) = octet;
  }
  each(beat.last);
}
#endif

// A stream holds one beat at most, as a port does.
template <class Beat>
bool take_offer(hls::stream<Beat>& in) {
  if (!number()) return false;
  Beat beat = zero<Beat>();
  visit(beat, Reader());
  const bool takes = in.empty();
  if (takes) in.write(beat);
  return takes;
}

#ifdef BLOCK_ingress
void trip() {
  static Ingress ingress;
  static hls::stream<Link> in;
  const bool offered = take_offer(in);
  Control control;
  control.number = number();
  control.position = number();
  bool awaited;
  for (bool* flag : {&control.locked, &control.idle, &awaited, &control.issues,
                     &control.channel_ends, &control.jumps}) {
    *flag = number();
  }
  ingress.trip(in, control, awaited);
  std::cout << (offered && in.empty()) << ' ';
  if (!in.empty()) in.read();
  for (bool flag : {ingress.due(), ingress.newer(), ingress.gone(), ingress.older()}) {
    std::cout << flag << ' ';
  }
  Link first = ingress.beat();
  if (ingress.valid()) visit(first, Writer());
}
#else
template <class In, class Out, int kInputs, class Stage>
void trip_of(Stage stage) {
  static hls::stream<In> in[kInputs];
  static hls::stream<Out> out;
  for (auto& own : in) std::cout << take_offer(own) << ' ';
  const bool ready = number();
  stage(in, out, number());
  if (!ready || out.empty()) return;
  Out beat = out.read();
  visit(beat, Writer());
}

void trip() {
#if defined(BLOCK_node)
  trip_of<Link, Link, LINKS>([](auto& in, auto& out, int mask) { node<0, LINKS>(in, mask, out); });
#elif defined(BLOCK_pack)
  trip_of<Link, Octets, 1>(
      [](auto& in, auto& out, int) { pack<0, PART_W, THIRD_W, ENTRY_W, DATA_W>(in[0], out); });
#else
  trip_of<Octets, Link, 1>(
      [](auto& in, auto& out, int) { unpack<0, PART_W, THIRD_W, ENTRY_W, DATA_W>(in[0], out); });
#endif
}
#endif

}  // namespace

int main() {
  while (!(std::cin >> std::ws).eof()) {
    trip();
    std::cout << std::endl;
  }
}
