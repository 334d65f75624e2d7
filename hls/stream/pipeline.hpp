// For C simulation only: what Vitis builds around a stage's code. AMD's streams never fill in C,
// and a call takes no time, so without this a kernel would seem faster than it is, and could not
// deadlock.
//
// A beat reaches its stream some cycles after the trip that wrote it. If the stream is full then,
// the whole stage stalls, with every later trip inside it. A beat that enters a stream can be read
// in the next cycle, and its FIFO entry is free again one cycle after that read.
#pragma once

#include <hls_stream.h>

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <utility>

namespace lamafd {
namespace simulation {

struct Settings {
  // Asked once for each stream: the cycles from a trip to its write.
  std::function<int()> latency = [] { return 0; };
  std::map<const void*, size_t> depths;  // of the streams inside a kernel
  // The trips in which each instance of a stage did some work.
  std::map<std::pair<std::string, int>, long> trips;
};

inline Settings& settings() {
  static Settings only;
  return only;
}

struct Depth {
  template <class T>
  Depth(const hls::stream<T>& stream, int depth) {
    settings().depths[&stream] = depth;
  }

  template <class T, size_t kCount>
  Depth(const hls::stream<T> (&streams)[kCount], int depth) {
    for (const auto& stream : streams) settings().depths[&stream] = depth;
  }
};

class Pipeline {
 public:
  // One clock cycle of a stage, which lasts as long as this object.
  class Cycle {
   public:
    explicit Cycle(Pipeline& pipeline) : pipeline_(pipeline), stalls_(!pipeline.begin_cycle()) {}
    ~Cycle() { pipeline_.end_cycle(); }
    bool stalls() const { return stalls_; }

   private:
    Pipeline& pipeline_;
    bool stalls_;
  };

  // Of the stage that is being called.
  static Pipeline*& current() {
    static Pipeline* pipeline = nullptr;
    return pipeline;
  }

  template <class T>
  void write(hls::stream<T>& stream, const T& beat) {
    std::unique_ptr<Output>& output = outputs_[&stream];
    if (!output) output.reset(new OutputTo<T>(stream));
    static_cast<OutputTo<T>&>(*output).add(clock_, beat);
  }

 private:
  static constexpr size_t kPortDepth = 2;  // an AXI4-Stream port's register slice

  struct Output {
    virtual ~Output() = default;
    virtual bool blocks(long clock) const = 0;
    virtual void deliver(long clock) = 0;
  };

  template <class T>
  class OutputTo : public Output {
   public:
    explicit OutputTo(hls::stream<T>& stream) : stream_(stream), latency_(settings().latency()) {
      const auto declared = settings().depths.find(&stream);
      if (declared != settings().depths.end()) depth_ = declared->second;
    }

    void add(long clock, const T& beat) { in_flight_.emplace_back(clock + latency_, beat); }

    bool blocks(long clock) const override { return is_due(clock) && stream_.size() >= depth_; }

    void deliver(long clock) override {
      for (; is_due(clock); in_flight_.pop_front()) stream_.write(in_flight_.front().second);
    }

   private:
    bool is_due(long clock) const {
      return !in_flight_.empty() && in_flight_.front().first <= clock;
    }

    hls::stream<T>& stream_;
    int latency_;
    size_t depth_ = kPortDepth;
    std::deque<std::pair<long, T>> in_flight_;  // with the clock of its write
  };

  // True if a trip starts. With no latency, a trip learns only at its end that it must wait.
  bool begin_cycle() {
    current() = this;
    for (auto& output : outputs_) output.second->deliver(clock_ - 1);
    if (in_trip_ || blocked()) return false;
    return in_trip_ = true;
  }

  void end_cycle() {
    if (!in_trip_ || blocked()) return;
    in_trip_ = false;
    ++clock_;
  }

  bool blocked() const {
    for (const auto& output : outputs_) {
      if (output.second->blocks(clock_)) return true;
    }
    return false;
  }

  std::map<const void*, std::unique_ptr<Output>> outputs_;
  long clock_ = 0;  // it stands still while the stage stalls
  bool in_trip_ = false;
};

}  // namespace simulation
}  // namespace lamafd
