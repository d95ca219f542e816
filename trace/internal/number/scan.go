// Package number reads numbers as programs and spreadsheets write them.
package number

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

// maxDigits is the most decimal digits that always fit in a uint64.
const maxDigits = 19

// Scan reads a plain decimal number, such as -1.5e-3, from the start of text. It returns the
// value that strconv.ParseFloat would, and the number of bytes used: 0 if there is no number.
// Most of the time spent on a large log is spent here.
func Scan(text []byte) (value float64, length int) {
	i, sign := 0, uint64(0)
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		i, sign = 1, uint64(text[0]-'+')<<62 // '-' is two above '+'
	}
	first := i
	var mantissa uint64
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(text[i]-'0')
	}
	digits, exponent := i-first, 0
	if i < len(text) && text[i] == '.' {
		point := i + 1
		mantissa, i = scanDigits(text, point, mantissa)
		digits, exponent = digits+i-point, point-i
	}
	if digits == 0 {
		return 0, 0
	}
	if i < len(text) && text[i]|0x20 == 'e' {
		power, length := scanExponent(text[i:])
		exponent, i = exponent+power, i+length
	}
	if digits <= maxDigits || digits-leadingZeros(text[first:i]) <= maxDigits {
		if magnitude, sure := nearest(mantissa, exponent); sure {
			return math.Float64frombits(magnitude | sign), i
		}
	}
	value, _ = strconv.ParseFloat(string(text[:i]), 64) // out of range gives ±Inf, as it should here
	return value, i
}

// scanDigits appends the digits from text[i] on to mantissa, eight at a time while it can.
func scanDigits(text []byte, i int, mantissa uint64) (uint64, int) {
	const ones = 0x0101010101010101
	for ; i+8 <= len(text); i += 8 {
		word := binary.LittleEndian.Uint64(text[i:]) ^ '0'*ones
		if (word|(word+0x76*ones))&(0x80*ones) != 0 {
			break // some byte is above 9
		}
		pairs := (word*10 + word>>8) & 0x00ff00ff00ff00ff
		fours := (pairs*100 + pairs>>16) & 0x0000ffff0000ffff
		mantissa = mantissa*1e8 + (fours*10000+fours>>32)&0xffffffff
	}
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(text[i]-'0')
	}
	return mantissa, i
}

// scanExponent reads the signed digits after an exponent's letter. Its length is 0 if there are none.
func scanExponent(text []byte) (power, length int) {
	first := 1
	if len(text) > 1 && (text[1] == '-' || text[1] == '+') {
		first = 2
	}
	for i := first; i < len(text) && text[i]-'0' <= 9; i++ {
		power, length = min(power*10+int(text[i]-'0'), 1e8), i+1
	}
	if first == 2 && text[1] == '-' {
		power = -power
	}
	return power, length
}

func leadingZeros(digits []byte) (count int) {
	for _, c := range digits {
		if c == '0' {
			count++
		} else if c != '.' {
			break
		}
	}
	return count
}

// nearest returns the bits of the float64 nearest to mantissa·10^exponent, unless 128 bits are
// too few to tell (the method of Eisel and Lemire).
func nearest(mantissa uint64, exponent int) (magnitude uint64, sure bool) {
	if mantissa == 0 {
		return 0, true
	}
	if exponent < -maxPower || exponent > maxPower {
		return 0, false
	}
	power := &powers[exponent+maxPower]
	zeros := bits.LeadingZeros64(mantissa)
	high, low := bits.Mul64(mantissa<<(zeros&63), power.high)
	extra, _ := bits.Mul64(mantissa<<(zeros&63), power.low)
	low, carry := bits.Add64(low, extra, 0)
	high += carry

	// The true product is less than 2 above high:low, so only a near tie is in doubt.
	shift := 10 + high>>63
	half := uint64(1) << (shift - 1)
	if rest := high & (2*half - 1); rest == half && low == 0 || rest == half-1 && low >= math.MaxUint64-1 {
		return 0, false
	}
	rounded := (high>>(shift-1) + 1) >> 1
	// The leading bit of rounded adds the last 1 to the biased exponent.
	biased := int(shift) + 128 + power.exponent - zeros + 52 + 1022
	return uint64(biased)<<52 + rounded, true
}

// maxPower keeps every product a normal float64, and the table quick to build.
const maxPower = 80

// power is a power of ten, rounded down to high:low·2^exponent with the top bit set.
type power struct {
	high, low uint64
	exponent  int
}

var powers = func() (table [2*maxPower + 1]power) {
	const scale = 512 // bits, enough to leave 128 after the largest division
	unit := new(big.Int).Lsh(big.NewInt(1), scale)
	ten := big.NewInt(1)
	for k := range maxPower + 1 {
		table[maxPower+k] = leading128(new(big.Int).Mul(unit, ten), -scale)
		table[maxPower-k] = leading128(new(big.Int).Quo(unit, ten), -scale)
		ten.Mul(ten, big.NewInt(10))
	}
	return table
}()

func leading128(n *big.Int, exponent int) power {
	excess := n.BitLen() - 128
	top := n.Rsh(n, uint(excess)).FillBytes(make([]byte, 16))
	return power{binary.BigEndian.Uint64(top), binary.BigEndian.Uint64(top[8:]), exponent + excess}
}
