package housedir

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"

	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// Opening is what the files that found a house say.
type Opening struct {
	Roster   roster.Change
	Deposits []Deposit
	Secrets  []Secret
}

// Deposit is cash with which an account opens. Source is its file and line.
type Deposit struct {
	Account spec.AccountID
	Cash    spec.Money
	Source  string
}

// Secret is a party's hashed secret. Source is its file and line.
type Secret struct {
	Party  spec.PartyCode
	Hash   roster.SecretHash
	Source string
}

// Opening reads the parties, their accounts, their cash and their hashed secrets.
func (d Dir) Opening() (o Opening, err error) {
	if o.Roster, err = d.readRoster(); err != nil {
		return Opening{}, err
	}
	if o.Deposits, err = d.readDeposits(); err != nil {
		return Opening{}, err
	}
	o.Secrets, err = d.readSecrets()
	return o, err
}

// OpeningDigests returns a digest of each opening file that is there, by name,
// so that an edit which comes too late can be pointed out.
func (d Dir) OpeningDigests() map[string]string {
	digests := map[string]string{}
	for _, name := range []string{partiesFile, accountsFile, clearingFile, limitsFile, collateralFile, hashesFile} {
		if data, err := os.ReadFile(d.path(name)); err == nil {
			digests[name] = fmt.Sprintf("%x", sha256.Sum256(data))
		}
	}
	return digests
}

func (d Dir) source(name string, row *sheet.Row) string {
	return fmt.Sprintf("%s line %d", d.path(name), row.Line)
}

var depositColumns = []sheet.Column{sheet.Required("member"), sheet.Required("account"), sheet.Required("currency"), sheet.Required("amount")}

func (d Dir) readDeposits() (deposits []Deposit, err error) {
	seen := lines{}
	err = d.eachRow(collateralFile, depositColumns, func(row *sheet.Row) {
		deposit := Deposit{
			Account: spec.AccountID{Member: code[spec.PartyCode](row, "member"), Name: code[string](row, "account")},
			Cash:    spec.Money{Currency: row.Currency("currency"), Amount: row.Decimal("amount")},
			Source:  d.source(collateralFile, row),
		}
		seen.once(row, "currency", deposit.Account.String()+" in "+string(deposit.Cash.Currency))
		deposits = append(deposits, deposit)
	})
	return deposits, err
}

func depositsCSV(deposits []Deposit) []byte {
	w := sheet.NewWriter("member", "account", "currency", "amount")
	for _, d := range deposits {
		w.Row(string(d.Account.Member), d.Account.Name, string(d.Cash.Currency), d.Cash.Amount.String())
	}
	return w.Bytes()
}

func (d Dir) readSecrets() (secrets []Secret, err error) {
	seen := lines{}
	err = d.eachRow(hashesFile, []sheet.Column{sheet.Required("party"), sheet.Required("sha256")}, func(row *sheet.Row) {
		secret := Secret{code[spec.PartyCode](row, "party"), roster.SecretHash(strings.ToLower(row.Text("sha256"))), d.source(hashesFile, row)}
		seen.once(row, "party", string(secret.Party))
		secrets = append(secrets, secret)
	})
	return secrets, err
}
