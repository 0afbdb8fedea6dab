package signin

import (
	"crypto/rand"
	"crypto/sha256"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/boombuler/barcode/qr"
	"github.com/pquerna/otp/hotp"
	"github.com/pquerna/otp/totp"
)

// Seed is what an authenticator makes its one-time codes from: 160 bits, in base 32.
type Seed string

// stepSeconds, with SHA-1 and six digits, is what every authenticator supports.
const stepSeconds = 30

var seedPattern = regexp.MustCompile(`^[A-Z2-7]{32}$`)

// Authenticator is a new seed, in each form in which an app takes one.
type Authenticator struct {
	Seed Seed   `json:"seed"`
	URI  string `json:"uri"`
	// QR is the URI as rows of a QR code, with 1 for a dark square.
	QR []string `json:"qr"`
}

// NewAuthenticator makes a seed, which an app will list under the house and the account.
func NewAuthenticator(house, account string) (Authenticator, error) {
	made, err := totp.Generate(totp.GenerateOpts{Issuer: house, AccountName: account, Period: stepSeconds})
	if err != nil {
		return Authenticator{}, err
	}
	picture, err := qr.Encode(made.URL(), qr.M, qr.Auto)
	if err != nil {
		return Authenticator{}, err
	}
	rows := make([]string, picture.Bounds().Dy())
	for y := range rows {
		row := slices.Repeat([]byte("0"), len(rows))
		for x := range row {
			if light, _, _, _ := picture.At(x, y).RGBA(); light == 0 {
				row[x] = '1'
			}
		}
		rows[y] = string(row)
	}
	return Authenticator{Seed(made.Secret()), made.URL(), rows}, nil
}

// stepOf returns the step in which the seed gives this code, or zero. The steps on either side of now allow for a clock that is out.
func (s Seed) stepOf(code string, now time.Time) uint64 {
	present := uint64(now.Unix() / stepSeconds)
	for step := present + 1; step >= present-1; step-- {
		if hotp.Validate(bare(code), step, string(s)) {
			return step
		}
	}
	return 0
}

// bare drops what people type between the groups of a code.
func bare(code string) string {
	return strings.ToUpper(strings.Join(strings.Fields(strings.ReplaceAll(code, "-", " ")), ""))
}

// A recovery code has 125 random bits, so a slow hash would add nothing.
const recoveryCodes, recoveryGroups, groupLength = 8, 5, 5

func isRecoveryCode(code string) bool { return len(bare(code)) == recoveryGroups*groupLength }

// misread are the digits that base 32 lacks, with the letters that they are taken for.
var misread = strings.NewReplacer("0", "O", "1", "I", "8", "B")

func recoveryKey(code string) key { return sha256.Sum256([]byte(misread.Replace(bare(code)))) }

// newRecoveryCodes returns the codes, and the seed sealed under each.
func newRecoveryCodes(seed Seed) (codes []string, sealed [][]byte) {
	for range recoveryCodes {
		text, groups := rand.Text(), make([]string, recoveryGroups)
		for i := range groups {
			groups[i] = text[i*groupLength:][:groupLength]
		}
		code := strings.Join(groups, "-")
		codes, sealed = append(codes, code), append(sealed, recoveryKey(code).seal(seed))
	}
	return codes, sealed
}
