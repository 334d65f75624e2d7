// Gives the port measurements: for each layer of a closing vector, its steps and its mean variance.
// It takes one user at a time. The division gives a bit in each trip.
//
// Holds: a beat of each input, the steps of the vector before, and the division.
#pragma once

#include "tones.hpp"

namespace lamafd {

// Restoring division. The quotient's bits follow the dividend's into one shift register.
class MeanDivider {
 public:
  void start(const variance_sum_t& sum, const vector_count_t& vectors) {
#pragma HLS inline
    remainder_ = sum >> variance_t::width;
    bits_ = bits_t(sum) << (bits_t::width - variance_t::width);
    divisor_ = vectors;
  }

  // True when the quotient is whole.
  bool divide() {
#pragma HLS inline
    using doubled_t = ap_uint<vector_count_t::width + 1>;
    const doubled_t doubled = doubled_t(remainder_) << 1 | bits_ >> (bits_t::width - 1);
    const bool fits = doubled >= divisor_;
    remainder_ = fits ? doubled_t(doubled - divisor_) : doubled;
    bits_ = bits_ << 1 | ap_uint<1>(fits);
    return step<bits_t::width>(bit_);
  }

  mean_variance_t quotient() const { return from_bits<mean_variance_t>(bits_); }

 private:
  using bits_t = ap_uint<mean_variance_t::width>;
  vector_count_t remainder_, divisor_;
  bits_t bits_;
  Index<bits_t::width> bit_ = 0;
};

inline MeasurementsBeat measurements_beat(const Measurement& own) {
#pragma HLS inline
  ap_uint<kMeasurementsDataBits> data = 0;
  put_field(data, measurements_data::kSlotSequenceAt, own.slot_sequence);
  put_field(data, measurements_data::kAllocationAt, own.allocation);
  put_field(data, measurements_data::kLayerAt, own.layer);
  data[measurements_data::kNoLayerAt] = own.no_layer;
  if (!own.no_layer) {
    put_field(data, measurements_data::kDelayStepAt, own.delay_step);
    put_field(data, measurements_data::kFrequencyStepAt, own.frequency_step);
    put_field(data, measurements_data::kMeanVarianceAt, own.mean_variance);
  }
  data[measurements_data::kBadFrameAt] = own.bad_frame;
  return beat_of<MeasurementsBeat>(data, ap_uint<1>(0), own.last);
}

template <int kId>
void report(hls::stream<Group<Offset>>& found, hls::stream<VarianceTotals>& in,
            hls::stream<MeasurementsBeat>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static Group<Offset> offsets;
#pragma HLS aggregate variable = offsets
  static VarianceTotals totals;
#pragma HLS aggregate variable = totals
  static phase_step_t steps_before[kUsers];
#pragma HLS array_partition variable = steps_before complete
  static MeanDivider divider;
  static Measurement own;
  static Index<kUsers> user = 0;
  static Index<kUsersPerBeat> user_lane = 0;
  static bool holds = false, dividing = false, opened = false;

  if (dividing) {
    dividing = !divider.divide();
    own.mean_variance = divider.quotient();
    if (!dividing) write_to(out, measurements_beat(own));
  } else if (holds) {
    const int layer = user.to_int(), layers = layers_of(totals.tag).to_int();
    const bool opening = is_opening(totals.tag), last_user = step<kUsers>(user);
    own.slot_sequence = owner_of(totals.tag) >> allocation_number_t::width;
    own.allocation = owner_of(totals.tag);
    own.layer = layer;
    own.no_layer = layers == 0;
    own.delay_step = offsets.user[user_lane].step;
    own.frequency_step = opened ? steps_before[layer] : phase_step_t(0);
    own.bad_frame = totals.bad_frame;
    own.last = ends_slot(totals.tag) && (last_user || layer + 1 >= layers);
    steps_before[layer] = own.delay_step;
    divider.start(totals.sums[user_lane], totals.vectors);
    dividing = !opening && (layer == 0 || layer < layers);

    holds = !step<kUsersPerBeat>(user_lane) && !last_user;
    if (last_user) {
      user_lane = 0;
      opened = opening;
    }
  } else if (!found.empty() && !in.empty()) {
    offsets = found.read();
    totals = in.read();
    holds = true;
  }
}

}  // namespace lamafd
