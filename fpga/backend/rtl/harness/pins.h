#pragma once

#include <cstring>
#include <vector>

#include "model.h"

// The design's ports, reached directly in the model's memory. The host is little-endian.

namespace axv::harness {

/// Where one bit lies.
struct BitPlace {
    /// Its byte, if it is the lowest bit of that and active high.
    uint8_t* plain() const { return mask == 1 && flip == 0 ? byte : nullptr; }
    bool get() const { return ((*byte ^ flip) & mask) != 0; }
    void set(bool level) const
    {
        *byte = static_cast<uint8_t>((*byte & ~mask) | ((level ? mask : 0) ^ flip));
    }

    uint8_t* byte;
    uint8_t mask = 1;
    uint8_t flip = 0;
};

/// One bit. If the design has no such signal, it keeps what it was last set to.
class Bit {
public:
    explicit Bit(Pin pin, bool ifAbsent = false) : spare_(ifAbsent ? 1 : 0)
    {
        if (pin.bits == 0)
            return;
        place_.byte = portStorage(pin.port).bytes + pin.firstBit / 8;
        place_.mask = static_cast<uint8_t>(1U << pin.firstBit % 8);
        place_.flip = pin.inverted != 0 ? place_.mask : 0;
    }
    Bit(const Bit&) = delete;
    Bit& operator=(const Bit&) = delete;

    bool exists() const { return place_.byte != &spare_; }
    /// It outlasts this object if the signal exists.
    BitPlace place() const { return place_; }
    uint8_t* plain() const { return place_.plain(); }
    bool get() const { return place_.get(); }
    void set(bool level) { place_.set(level); }

private:
    uint8_t spare_;
    BitPlace place_{&spare_};
};

/// Any number of bits, as whole bytes, lowest first.
class Bus {
public:
    /// get() and set() may touch this many bytes past the end of their argument.
    static constexpr size_t kSlack = 8;

    explicit Bus(Pin pin) : pin_(pin)
    {
        if (pin.bits == 0)
            return;
        const PortStorage storage = portStorage(pin.port);
        port_ = storage.bytes;
        wordBytes_ = storage.size <= sizeof(uint64_t) ? storage.size : 0;
        mask_ = (pin.bits < 64 ? (uint64_t{1} << pin.bits) - 1 : ~uint64_t{0});
    }

    /// A port for each colour, as one word. With only the first, it is that.
    explicit Bus(const PixelPins& pins) : Bus(pins[1].bits == 0 ? pins[0] : Pin{})
    {
        if (pins[1].bits == 0)
            return;
        for (const Pin& pin : pins) {
            if (pin.bits != 0)
                colours_.push_back({portStorage(pin.port).bytes + pin.firstBit / 8,
                                    pin.firstBit % 8, (pin.firstBit % 8 + pin.bits + 7) / 8,
                                    (1U << pin.bits) - 1, pin_.bits});
            pin_.bits += pin.bits;
        }
    }

    size_t bytes() const { return (pin_.bits + 7) / 8; }

    /// Its variable, if it is the lowest bits of a `Word`.
    template <typename Word>
    Word* plain() const
    {
        return wordBytes_ == sizeof(Word) && pin_.firstBit == 0 ? &word<Word>() : nullptr;
    }
    uint64_t mask() const { return mask_; }

    void get(uint8_t* to) const
    {
        if (wordBytes_ == 0)
            return getWide(to);
        const uint64_t value = load() >> pin_.firstBit & mask_;
        std::memcpy(to, &value, sizeof(value));
    }

    void set(const uint8_t* from)
    {
        if (wordBytes_ == 0)
            return setWide(from);
        uint64_t value = 0;
        std::memcpy(&value, from, sizeof(value));
        store((load() & ~(mask_ << pin_.firstBit)) | (value & mask_) << pin_.firstBit);
    }

    /// Its lowest 64 bits.
    uint64_t value() const
    {
        if (!colours_.empty())
            return gather();
        uint64_t result = 0;
        for (uint32_t bit = 0; bit < pin_.bits && bit < 64; ++bit)
            result |= uint64_t{bitAt(port_, pin_.firstBit + bit)} << bit;
        return result;
    }

    /// The bits from 64 up are set to `above`.
    void setValue(uint64_t value, bool above = false)
    {
        if (!colours_.empty())
            return scatter(value);
        for (uint32_t bit = 0; bit < pin_.bits; ++bit)
            setBit(port_, pin_.firstBit + bit, bit < 64 ? (value >> bit & 1) != 0 : above);
    }

private:
    /// Up to 16 bits.
    struct Colour {
        uint32_t load() const
        {
            uint32_t word = bytes[0];
            for (uint32_t i = 1; i < count; ++i)
                word |= uint32_t{bytes[i]} << 8 * i;
            return word;
        }

        uint8_t* bytes;
        uint32_t shift;
        uint32_t count;
        uint32_t mask;
        uint32_t place; // In the pixel.
    };

    uint64_t gather() const
    {
        uint64_t pixel = 0;
        for (const Colour& colour : colours_)
            pixel |= uint64_t{colour.load() >> colour.shift & colour.mask} << colour.place;
        return pixel;
    }

    void scatter(uint64_t pixel)
    {
        for (const Colour& colour : colours_) {
            const auto sample = static_cast<uint32_t>(pixel >> colour.place & colour.mask);
            const uint32_t word =
                (colour.load() & ~(colour.mask << colour.shift)) | sample << colour.shift;
            for (uint32_t i = 0; i < colour.count; ++i)
                colour.bytes[i] = static_cast<uint8_t>(word >> 8 * i);
        }
    }

    static bool bitAt(const uint8_t* bytes, uint32_t bit)
    {
        return (bytes[bit / 8] >> bit % 8 & 1) != 0;
    }

    static void setBit(uint8_t* bytes, uint32_t bit, bool level)
    {
        const unsigned mask = 1U << bit % 8;
        bytes[bit / 8] = static_cast<uint8_t>((bytes[bit / 8] & ~mask) | (level ? mask : 0));
    }

    template <typename Word>
    Word& word() const
    {
        return *reinterpret_cast<Word*>(port_);
    }

    uint64_t load() const
    {
        return wordBytes_ == 4   ? word<uint32_t>()
               : wordBytes_ == 1 ? word<uint8_t>()
               : wordBytes_ == 2 ? word<uint16_t>()
                                 : word<uint64_t>();
    }

    void store(uint64_t value)
    {
        if (wordBytes_ == 4)
            word<uint32_t>() = static_cast<uint32_t>(value);
        else if (wordBytes_ == 1)
            word<uint8_t>() = static_cast<uint8_t>(value);
        else if (wordBytes_ == 2)
            word<uint16_t>() = static_cast<uint16_t>(value);
        else
            word<uint64_t>() = value;
    }

    uint32_t alignedBytes() const { return pin_.firstBit % 8 == 0 ? pin_.bits / 8 : 0; }

    void getWide(uint8_t* to) const
    {
        if (!colours_.empty()) {
            const uint64_t pixel = gather();
            std::memcpy(to, &pixel, sizeof(pixel));
            return;
        }
        std::memcpy(to, port_ + pin_.firstBit / 8, alignedBytes());
        std::memset(to + alignedBytes(), 0, bytes() - alignedBytes());
        for (uint32_t bit = alignedBytes() * 8; bit < pin_.bits; ++bit)
            setBit(to, bit, bitAt(port_, pin_.firstBit + bit));
    }

    void setWide(const uint8_t* from)
    {
        if (!colours_.empty()) {
            uint64_t pixel = 0;
            std::memcpy(&pixel, from, sizeof(pixel));
            return scatter(pixel);
        }
        std::memcpy(port_ + pin_.firstBit / 8, from, alignedBytes());
        for (uint32_t bit = alignedBytes() * 8; bit < pin_.bits; ++bit)
            setBit(port_, pin_.firstBit + bit, bitAt(from, bit));
    }

    Pin pin_;
    uint8_t* port_ = nullptr;
    size_t wordBytes_ = 0; // 0 for an array.
    uint64_t mask_ = 0;
    std::vector<Colour> colours_;
};

struct StreamPorts {
    explicit StreamPorts(const StreamPins& pins)
        : data(pins.colours[1].bits != 0 ? Bus(pins.colours) : Bus(pins.data)), keep(pins.keep),
          valid(pins.valid), ready(pins.ready, true), last(pins.last), sof(pins.sof),
          user1(pins.user1)
    {
    }

    uint8_t user() const
    {
        return static_cast<uint8_t>((sof.get() ? 1 : 0) | (user1.get() ? 2 : 0));
    }
    void setUser(uint8_t bits)
    {
        sof.set((bits & 1) != 0);
        user1.set((bits & 2) != 0);
    }

    Bus data, keep;
    Bit valid, ready, last, sof, user1;
};

} // namespace axv::harness
