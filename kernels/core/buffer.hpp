// An array in a device's memory.
#pragma once

#include <type_traits>
#include <utility>
#include <vector>

#include "kernels/core/device.hpp"

namespace riprap {

inline constexpr std::size_t copied_at_once = 1 << 16;

template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  explicit Buffer(Device& device) : device_(&device) {}
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() { release(); }

  // Contents are lost when the array outgrows its capacity. It then takes a quarter more than asked,
  // so that a count which hovers stops allocating.
  T* resize(std::size_t size) {
    if (size > capacity_ || data_ == nullptr) reallocate(size + size / 4 + 64);
    size_ = size;
    return data_;
  }

  // For arrays whose size does not hover.
  T* resize_exactly(std::size_t size) {
    if (size > capacity_) reallocate(size);
    size_ = size;
    return data_;
  }

  T* assign(const std::vector<T>& values) {
    resize_exactly(values.size());
    if (size_ > 0) device_->upload(data_, values.data(), size_ * sizeof(T));
    return data_;
  }

  [[nodiscard]] std::vector<T> to_host() const { return to_host(0, size_); }

  // As many of these as there are.
  [[nodiscard]] std::vector<T> to_host(std::size_t first, std::size_t count) const {
    std::vector<T> values(smaller(count, size_ - first));
    if (!values.empty()) device_->download(values.data(), data_ + first, values.size() * sizeof(T));
    return values;
  }

  // A part at a time, to spare memory.
  template <class Use>
  void each_on_host(const Use& use) const {
    for (std::size_t first = 0; first < size_; first += copied_at_once) {
      for (const T& value : to_host(first, copied_at_once)) use(value);
    }
  }

  void discard() const { device_->discard(data_, capacity_ * sizeof(T)); }

  void swap(Buffer& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
  }

  [[nodiscard]] T* data() const { return data_; }
  [[nodiscard]] Index capacity() const { return static_cast<Index>(capacity_); }
  [[nodiscard]] Index size() const { return static_cast<Index>(size_); }

 private:
  void reallocate(std::size_t capacity) {
    release();
    data_ = static_cast<T*>(device_->allocate(capacity * sizeof(T)));
    capacity_ = capacity;
  }

  void release() noexcept {
    if (data_ != nullptr) device_->release(data_, capacity_ * sizeof(T));
    data_ = nullptr;
    size_ = capacity_ = 0;
  }

  Device* device_;
  T* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

template <class... T>
void discard_all(const Buffer<T>&... buffers) {
  (buffers.discard(), ...);
}

}  // namespace riprap
