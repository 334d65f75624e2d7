// An entry for each layer of two allocations: the next one's are written while this one's are read.
#pragma once

#include "types.hpp"

namespace lamafd {

template <class T>
class LayerTable {
 public:
  bool has_room() const { return !full_.test(write_bank_); }
  bool available() const { return full_.test(read_bank_); }

  void push(const T& entry, bool last) {
#pragma HLS inline
#pragma HLS aggregate variable = entries_
#pragma HLS array_partition variable = entries_ complete dim = 0
    entries_[write_bank_][layer_] = entry;
    layer_ = last ? layer_number_t(0) : layer_number_t(layer_ + 1);
    full_[write_bank_] = last;
    write_bank_ ^= last;
  }

  const T& operator[](const layer_number_t& layer) const { return entries_[read_bank_][layer]; }

  void release() {
#pragma HLS inline
    full_[read_bank_] = false;
    read_bank_ = !read_bank_;
  }

 private:
  T entries_[2][kMostLayers];
  ap_uint<2> full_ = 0;
  layer_number_t layer_ = 0;
  bool write_bank_ = false, read_bank_ = false;
};

}  // namespace lamafd
