package signin

import (
	"crypto/aes"
	"crypto/cipher"
)

// key is made from a password or a recovery code, and is never stored.
type key [32]byte

func (k key) cipher() cipher.AEAD {
	block, _ := aes.NewCipher(k[:])                  // The length is right.
	sealer, _ := cipher.NewGCMWithRandomNonce(block) // The block is AES.
	return sealer
}

func (k key) seal(seed Seed) []byte { return k.cipher().Seal(nil, nil, []byte(seed), nil) }

// open returns nothing for a wrong key, so a seal is also the check of whatever the key was made from.
func (k key) open(sealed []byte) Seed {
	seed, _ := k.cipher().Open(nil, nil, sealed, nil)
	return Seed(seed)
}

// openAny also returns the seal that the key fits.
func (k key) openAny(seals [][]byte) (Seed, []byte) {
	for _, sealed := range seals {
		if seed := k.open(sealed); seed != "" {
			return seed, sealed
		}
	}
	return "", nil
}
