package rigtest

import (
	"crypto/hmac"
	"crypto/sha1"
	"encoding/base32"
	"encoding/binary"
	"fmt"
	"time"
)

// Authenticator makes one-time codes as RFC 6238 says, without the library that the house uses.
type Authenticator struct {
	Seed string
	step int64
}

// Next returns a code that it has not given before. A house takes two in a row, and a third only as time passes.
func (a *Authenticator) Next() string {
	a.step = max(a.step+1, time.Now().Unix()/30)
	key, _ := base32.StdEncoding.DecodeString(a.Seed) // A wrong seed gives a code that the house refuses.
	mac := hmac.New(sha1.New, key)
	mac.Write(binary.BigEndian.AppendUint64(nil, uint64(a.step)))
	sum := mac.Sum(nil)
	return fmt.Sprintf("%06d", binary.BigEndian.Uint32(sum[sum[len(sum)-1]&0xf:])&0x7fffffff%1_000_000)
}
