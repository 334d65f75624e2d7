// Turns each layer's statistics into its offsets and its filter. This is a small processor: it
// loads the statistics into its first registers, and then runs a program without branches, an
// instruction in each trip.
//
// An instruction starts one operation, and stores the result of an earlier one. A result moves
// down `pending` in the trips between, which is the time that Vitis has to compute it.
#pragma once

#include "phasor.hpp"
#include "stage.hpp"

namespace lamafd {

constexpr int kScalarBits = scalar_t::width, kScalarFraction = kScalarBits - scalar_t::iwidth;
using Scalar = ap_int<kScalarBits>;  // in LSBs

struct Instruction {
  explicit Instruction(int counter) {
#pragma HLS inline
    constexpr int kImmediateAt = opcode_t::width + scalar_address_t::width;
    constexpr int kUnitAt = kImmediateAt + 1;
    const ap_uint<32> bits = kInstructionTable[counter];
    operation = bits;
    first = bits >> opcode_t::width;
    second = kSecondOperandTable[counter];
    immediate = bits[kImmediateAt];
    stores = ap_uint<unit_code_t::width>(bits >> kUnitAt) != kUnitNone;
    destination = bits >> (kUnitAt + unit_code_t::width);
  }

  ap_uint<opcode_t::width> operation;
  ap_uint<scalar_address_t::width> first, destination;
  Scalar second;
  bool immediate, stores;
};

// For 0 <= part < whole.
inline Scalar quotient_of(const Scalar& part, const Scalar& whole) {
#pragma HLS inline
  ap_uint<kScalarBits> remainder = part;
  ap_uint<kQuotientBits> bits = 0;
  for (int bit = kQuotientBits - 1; bit >= 0; --bit) {
    remainder <<= 1;
    const bool fits = remainder >= whole;
    bits[bit] = fits;
    if (fits) remainder -= whole;
  }
  return Scalar(bits) << (kScalarFraction - kQuotientBits);
}

// By a CORDIC, whose gain stays in the size.
inline void to_polar(const Scalar& re, const Scalar& im, Scalar& size, Scalar& angle) {
#pragma HLS inline
  const bool left = re < 0;
  Scalar x = left ? Scalar(~re) : re, y = left ? Scalar(~im) : im;
  ap_int<kPolarAngleBits> turns = left << (kPolarAngleBits - 1);
  for (int shift = 0; shift < kPolarSteps; ++shift) {
    const Scalar x_part = x >> shift, y_part = y >> shift;
    const bool below = y < 0;
    x = below ? x - y_part : x + y_part;
    y = below ? y + x_part : y - x_part;
    turns += below ? -int(kPolarAngleTable[shift]) : int(kPolarAngleTable[shift]);
  }
  size = x;
  angle = Scalar(turns) << (kScalarFraction - kPolarAngleBits);
}

inline Scalar scalar_of(const phasor_t& part) {
#pragma HLS inline
  return integer_of(ap_fixed<kScalarBits, scalar_t::iwidth>(part));
}

inline void give_result(int result, const Scalar& bits, Measured& measured) {
#pragma HLS inline
  const scalar_t value = from_bits<scalar_t>(bits);
  const phase_step_t phase_step = narrow<phase_step_t>(value);
  const h_t h =
      narrow<h_t>(from_bits<ap_fixed<kScalarBits, scalar_t::iwidth - kTowardRootOctaves>>(bits));
  if (result == kResultDelayStep) measured.delay_step = phase_step;
  if (result == kResultFrequencyStep) measured.frequency_step = phase_step;
  if (result == kResultFilter) measured.filter = bits;
  if (result == kResultShare) measured.share = narrow<weight_t>(value);
  if (result == kResultLeverage) measured.leverage = narrow<calibration_t>(value);
  if (result == kResultOpeningRe) measured.opening.re = h;
  if (result == kResultOpeningIm) measured.opening.im = h;
  if (result == kResultClosingRe) measured.closing.re = h;
  if (result == kResultClosingIm) measured.closing.im = h;
}

// Puts each result as many places up in `pending` as its unit takes trips.
template <unsigned long kPlaces>
void start_operation(int operation, const Scalar& a, const Scalar& b, Scalar (&pending)[kPlaces]) {
#pragma HLS inline
  switch (operation) {
    case kOpAdd:
      pending[kAluReady] = a + b;
      break;
    case kOpSubtract:
      pending[kAluReady] = a - b;
      break;
    case kOpTurnBack:
      pending[kAluReady] = ap_int<kScalarFraction>(a - b);
      break;
    case kOpLeast:
      pending[kAluReady] = a < b ? a : b;
      break;
    case kOpMost:
      pending[kAluReady] = a < b ? b : a;
      break;
    case kOpIfNegative:
      pending[kAluReady] = a < 0 ? b : Scalar(0);
      break;
    case kOpMove:
      pending[kAluReady] = b;
      break;
    case kOpMultiply:
      pending[kProductReady] = (a * b) >> kScalarFraction;
      break;
    case kOpDivide:
      pending[kQuotientReady] = quotient_of(a, b);
      break;
    case kOpLookUp:
      pending[kTableReady] = kLookupTable[Index<kLookups>(a + b)];
      break;
    case kOpPolar:
      to_polar(a, b, pending[kSizeReady], pending[kAngleReady]);
      break;
    case kOpPhasor: {
      const Complex<phasor_t> phasor = phasor_of(ap_uint<kScalarFraction>(a));
      pending[kCosineReady] = scalar_of(phasor.re);
      pending[kSineReady] = scalar_of(phasor.im);
      break;
    }
  }
}

template <int kId, int kReaders>
void measure(hls::stream<StatisticBeat>& in, Shared<Measured, kReaders>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  constexpr int kPlaces = larger(kQuotientReady, kAngleReady) + 1;
  static Scalar registers[1][1 << scalar_address_t::width];
  LAMAFD_RAMS(registers);
#pragma HLS dependence variable = registers inter RAW true distance = kStoreCycles
  static Scalar pending[kPlaces];
#pragma HLS array_partition variable = pending complete
  static Measured measured;
  static Index<kInstructions> counter = 0;
  static Index<kStatistics> word = 0;
  static bool running = false;

  const bool runs = running, loads = !running && !in.empty();
  LAMAFD_COUNT_TRIP("measure", kId, runs || loads);

  if (loads) {
    const StatisticBeat beat = in.read();
    registers[0][word] = integer_of(beat.value);
    measured.last_layer = beat.last_layer;
    running = step<kStatistics>(word);
  } else if (runs) {
    const Instruction instruction(counter);
    const Scalar a = registers[0][instruction.first];
    const Scalar named = registers[0][ap_uint<scalar_address_t::width>(instruction.second)];
    const Scalar b = instruction.immediate ? instruction.second : named;
    for (int place = 0; place < kPlaces - 1; ++place) pending[place] = pending[place + 1];
    if (instruction.stores) registers[0][instruction.destination] = pending[0];
    start_operation(instruction.operation, a, b, pending);
    if (instruction.operation == kOpGive) give_result(instruction.second, a, measured);
    if (instruction.operation == kOpFinish) write_to_all<kReaders>(out, measured);
    running = !step<kInstructions>(counter);
  }
}

}  // namespace lamafd
