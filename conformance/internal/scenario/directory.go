package scenario

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/novate-fx/novate/spec"
)

// These sentences change the house's files, which it reads when it next starts.
func init() {
	say(`Set (.+? = .+)`, func(r *run, words []string) error {
		return r.edit("novate.toml", func(text string) (string, error) { return withSetting(text, words[0]) })
	}).prepares = true
	say(`Add to <word>:`, func(r *run, words []string) error {
		return r.edit(words[0], func(text string) (string, error) { return withRows(text, r.step.Body) })
	}).prepares = true
	say(`Write <word>:`, func(r *run, words []string) error {
		if err := r.ensureSandbox(); err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(r.house.Home(), words[0]), []byte(r.step.Body), 0o600)
	}).prepares = true
	say(`Remove from <word> the lines with <text>`, func(r *run, words []string) error {
		return r.edit(words[0], func(text string) (string, error) { return withoutLines(text, words[1]) })
	}).prepares = true
	say(`Give <party> a secret`, func(r *run, words []string) error {
		return r.edit("credential-hashes.csv", func(text string) (string, error) {
			secret := rand.Text()
			r.house.Secrets[spec.PartyCode(words[0])] = secret
			return fmt.Sprintf("%s%s,%x\n", text, words[0], sha256.Sum256([]byte(secret))), nil
		})
	}).prepares = true
}

func (r *run) edit(name string, change func(text string) (string, error)) error {
	if err := r.ensureSandbox(); err != nil {
		return err
	}
	path := filepath.Join(r.house.Home(), name)
	before, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	after, err := change(string(before))
	if err != nil {
		return err
	}
	return os.WriteFile(path, []byte(after), 0o600)
}

// withSetting lays one line of TOML, with a dotted key, over a file.
func withSetting(text, setting string) (string, error) {
	var settings, change map[string]any
	if err := toml.Unmarshal([]byte(text), &settings); err != nil {
		return "", err
	}
	if err := toml.Unmarshal([]byte(setting), &change); err != nil {
		return "", err
	}
	overlay(settings, change)
	merged, err := toml.Marshal(settings)
	return string(merged), err
}

func overlay(settings, change map[string]any) {
	for key, value := range change {
		table, isTable := settings[key].(map[string]any)
		if inner, changesTable := value.(map[string]any); isTable && changesTable {
			overlay(table, inner)
		} else {
			settings[key] = value
		}
	}
}

func withoutLines(text, marker string) (string, error) {
	if !strings.Contains(text, marker) {
		return "", fmt.Errorf("no line has %q", marker)
	}
	kept := slices.DeleteFunc(strings.Split(text, "\n"), func(line string) bool { return strings.Contains(line, marker) })
	return strings.Join(kept, "\n"), nil
}

// withRows appends rows that have headings of their own, so that a scenario
// names only the columns that matter to it.
func withRows(text, addition string) (string, error) {
	table, err := readCSV(text)
	if err != nil {
		return "", err
	}
	added, err := readCSV(addition)
	if err != nil {
		return "", err
	}
	rows := make([][]string, len(added)-1)
	for i := range rows {
		rows[i] = make([]string, len(table[0]))
		for from, heading := range added[0] {
			to := slices.Index(table[0], heading)
			if to < 0 {
				return "", fmt.Errorf("there is no column %q; the file has %s", heading, strings.Join(table[0], ", "))
			}
			rows[i][to] = added[i+1][from]
		}
	}
	return text + writeCSV(rows), nil
}

// giveSessions gives every source, venue and member a FIX session in the run's
// version. A run over FpML has them too, for a message "over another protocol".
func (r *run) giveSessions(text string) (string, error) {
	table, err := readCSV(text)
	if err != nil {
		return "", err
	}
	role, fix, extended := slices.Index(table[0], "role"), slices.Index(table[0], "fix"), slices.Index(table[0], "extended_fix")
	if min(role, fix, extended) < 0 {
		return "", fmt.Errorf("parties.csv needs the columns role, fix and extended_fix; it has %s", strings.Join(table[0], ", "))
	}
	for _, row := range table[1:] {
		if slices.Contains([]spec.Role{spec.RoleSource, spec.RoleVenue, spec.RoleMember}, spec.Role(row[role])) {
			if row[fix] = string(spec.FIX44); r.Protocol != spec.FIX44 {
				row[fix], row[extended] = string(spec.FIX50), "no"
			}
		}
	}
	return writeCSV(table), nil
}

// readCSV returns at least the row of headings.
func readCSV(text string) ([][]string, error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comment, reader.TrimLeadingSpace = '#', true
	table, err := reader.ReadAll()
	if err == nil && len(table) == 0 {
		err = fmt.Errorf("%q has no row of headings", text)
	}
	return table, err
}

func writeCSV(table [][]string) string {
	var text strings.Builder
	_ = csv.NewWriter(&text).WriteAll(table) // A Builder never fails.
	return text.String()
}

// bics returns the BIC, if any, that parties.csv gives each code.
func (r *run) bics() (map[string]string, error) {
	text, err := os.ReadFile(filepath.Join(r.house.Home(), "parties.csv"))
	if err != nil {
		return nil, err
	}
	table, err := readCSV(string(text))
	if err != nil {
		return nil, err
	}
	bics := map[string]string{}
	for _, row := range keyed(table) {
		bics[row["code"]] = row["bic"]
	}
	return bics, nil
}

// keyed returns each row's cells by their headings.
func keyed(table [][]string) []map[string]string {
	rows := make([]map[string]string, len(table)-1)
	for i, cells := range table[1:] {
		rows[i] = map[string]string{}
		for column, heading := range table[0] {
			rows[i][heading] = cells[column]
		}
	}
	return rows
}
