package conformance_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pelletier/go-toml/v2"

	"github.com/novate-fx/novate/spec/spectest"
)

const readme = "../README.md"

func manualPath(t *testing.T, name string) string {
	return filepath.Join(spectest.Root(t), "docs", name)
}

func manualPage(t *testing.T, name string) string {
	return string(must(os.ReadFile(manualPath(t, name)))(t))
}

// manualPages names every page from docs, the README last.
func manualPages(t *testing.T) (names []string) {
	for _, path := range must(filepath.Glob(manualPath(t, "*.md")))(t) {
		names = append(names, filepath.Base(path))
	}
	return append(names, readme)
}

func anchorsOf(page string) (anchors []string) {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.+)$`).FindAllStringSubmatch(page, -1) {
		plain := regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		anchors = append(anchors, strings.ReplaceAll(plain, " ", "-"))
	}
	return anchors
}

func TestManualsLinksLeadSomewhereAndTheReadmeListsEveryPage(t *testing.T) {
	for _, name := range manualPages(t) {
		if name != readme && !strings.Contains(manualPage(t, readme), "(docs/"+name+")") {
			t.Errorf("the README's table lacks docs/%s", name)
		}
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`).FindAllStringSubmatch(manualPage(t, name), -1) {
			target, anchor := name, link[2]
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(name), link[1])
			}
			if _, err := os.Stat(manualPath(t, target)); err != nil || anchor != "" && !slices.Contains(anchorsOf(manualPage(t, target)), anchor) {
				t.Errorf("%s has the broken link %s", name, link[0])
			}
		}
	}
}

// settingsRows returns the rows of a page's tables of settings, by each key that they name.
func settingsRows(page string) map[string]string {
	rows, code := map[string]string{}, regexp.MustCompile("`([a-z_.]+)`")
	for _, table := range regexp.MustCompile(`(?m)^\| (?:Key|Setting)[^|]*\| Default .*\n(?:\|.*\n)+`).FindAllString(page, -1) {
		for _, row := range strings.Split(strings.TrimSpace(table), "\n")[2:] {
			cells := strings.Split(row, "|")
			for _, key := range code.FindAllStringSubmatch(cells[1], -1) {
				rows[key[1]] = cells[2]
			}
		}
	}
	return rows
}

// statesDefault reports whether a cell has a setting's value. Tables of values are too long to repeat.
func statesDefault(cell string, value any) bool {
	words := strings.Fields(strings.NewReplacer(", ", " ", ",", "", "`", "", `"`, "").Replace(cell))
	switch value := value.(type) {
	case map[string]any:
		return true
	case []any:
		return !slices.ContainsFunc(value, func(one any) bool { return !statesDefault(cell, one) })
	}
	text := fmt.Sprint(value)
	period, notPeriod := time.ParseDuration(text)
	return text == "" || slices.ContainsFunc(words, func(word string) bool {
		stated, err := time.ParseDuration(word)
		return word == text || notPeriod == nil && err == nil && stated == period
	})
}

// A section's keys are in configuration.md, or on the pages that its row there links to.
func TestManualHasEverySettingWithItsDefaultAndNoOther(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	novate(t, 0, "init", "--empty", dir)
	var sections map[string]map[string]any
	file := must(os.ReadFile(filepath.Join(dir, "novate.toml")))(t)
	check(t, toml.Unmarshal(file, &sections))
	sections["house"]["lei"] = "" // It has no default.
	index, known := manualPage(t, "configuration.md"), map[string]bool{}
	for section, values := range sections {
		pages := index
		row := regexp.MustCompile("(?m)^\\| `\\[" + section + "\\]` .*").FindString(index)
		for _, link := range regexp.MustCompile(`\(([\w-]+\.md)`).FindAllStringSubmatch(row, -1) {
			pages += manualPage(t, link[1])
		}
		rows := settingsRows(pages)
		for key, value := range values {
			known[key], known[section+"."+key] = true, true
			if cell := rows[section+"."+key] + rows[key]; cell == "" || !statesDefault(cell, value) {
				t.Errorf("%s.%s is %v by default, and the manual's table says %q", section, key, value, cell)
			}
		}
	}
	for _, name := range manualPages(t) {
		for key := range settingsRows(manualPage(t, name)) {
			if commentedOut := strings.Contains(string(file), " "+key+" = "); !known[key] && !commentedOut {
				t.Errorf("%s lists %s, which is no setting", name, key)
			}
		}
	}
}
