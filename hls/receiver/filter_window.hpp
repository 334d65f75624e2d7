// The addresses of the filter's ring of PRBs, and the order in which it plays each place's window.
#pragma once

#include "types.hpp"

namespace lamafd {

// kPlaces is the most in a PRB. A bank holds a PRB, and the stage owns the memory.
template <int kPlaces>
class FilterWindow {
 public:
  static constexpr int kBanks = 8, kPilots = 6;
  using Bank = Index<kBanks>;

  struct Written {
    Bank bank;
    Index<kPlaces> index;
    Index<kPilots> pilot;
  };

  struct Played {
    Bank bank;  // of the PRB that is being filtered
    Index<kPlaces> index;
    ap_uint<2> prbs, position;  // the window's width, and that PRB's place in it
    Index<kFilterTaps> tap;     // it falls from kFilterTaps - 1, however few the window has
  };

  // A window reaches two banks back.
  bool has_room() const { return ahead_ < kBanks - 2; }

  bool complete() const {
#pragma HLS inline
    return ahead_ > 2 || (ahead_ == 2 && (before_ != 0 || ends(1))) || (ahead_ != 0 && ends(0));
  }

  Written store(const AveragedBeat& beat) {
#pragma HLS inline
#pragma HLS array_partition variable = last_index_ complete
    const Written at = next_;
    const bool ends_prb = beat.last_pilot && beat.place.last_layer && beat.place.last_beat;
    next_.pilot = beat.last_pilot ? 0 : at.pilot.to_int() + 1;
    if (beat.last_pilot) next_.index = ends_prb ? 0 : at.index.to_int() + 1;
    if (ends_prb) {
      last_index_[at.bank] = at.index;
      ends_[at.bank] = beat.place.last_prb;
      ++next_.bank;
      ++ahead_;
    }
    return at;
  }

  // Only while complete().
  Played play() {
#pragma HLS inline
    Played at = {bank_, index_, 3, 1, kFilterTaps - 1 - cycle_};
    if (ends(0)) {
      at.prbs = before_ + 1;
      at.position = before_;
    } else if (before_ == 0) {
      at.prbs = ends(1) ? 2 : 3;
      at.position = 0;
    }
    if (step<kFilterTaps>(cycle_)) {
      const bool ends_prb = index_ == last_index_[bank_];
      index_ = ends_prb ? 0 : index_.to_int() + 1;
      if (ends_prb) {
        before_ = ends(0) ? 0 : smaller(before_.to_int() + 1, 2);
        ++bank_;
        --ahead_;
      }
    }
    return at;
  }

 private:
  // Whether the PRB so many after the one that is being filtered is its allocation's last.
  bool ends(int later) const { return ends_[Bank(bank_ + later)]; }

  Written next_ = {0, 0, 0};
  Index<kPlaces> last_index_[kBanks];
  ap_uint<kBanks> ends_ = 0;
  Bank bank_ = 0, ahead_ = 0;
  Index<kPlaces> index_ = 0;
  Index<kFilterTaps> cycle_ = 0;
  ap_uint<2> before_ = 0;  // the allocation's earlier PRBs, up to 2
};

}  // namespace lamafd
