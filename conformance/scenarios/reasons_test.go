package scenarios_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/scenario"
	"github.com/novate-fx/novate/spec/spectest"
)

// unreachable are the codes that no message can provoke today.
var unreachable = map[string]string{
	"HOUSE_FAULT": "it answers a fault in the house's own code",
}

// general codes refuse any kind of request, so they have no one boundary.
var general = []string{"INVALID", "NOT_FOUND", "FORBIDDEN", "CONFLICT"}

func reasonCodes(t *testing.T) (codes []string) {
	t.Helper()
	source, err := parser.ParseFile(token.NewFileSet(), filepath.Join(spectest.Root(t), "spec", "reason.go"), nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	for node := range ast.Preorder(source) {
		if constant, is := node.(*ast.ValueSpec); is && len(constant.Values) == 1 {
			if literal, is := constant.Values[0].(*ast.BasicLit); is && literal.Kind == token.STRING {
				code, _ := strconv.Unquote(literal.Value)
				codes = append(codes, code)
			}
		}
	}
	if !slices.Contains(codes, "MALFORMED") {
		t.Fatalf("reason.go was misread: its codes are %v", codes)
	}
	return codes
}

func says(file *scenario.File, pattern string) bool {
	sentence := regexp.MustCompile(pattern)
	return slices.ContainsFunc(file.Steps, func(step scenario.Step) bool { return sentence.MatchString(step.Text) })
}

func TestEveryReasonHasAScenarioOnEachSideOfItsBoundary(t *testing.T) {
	all := files(t)
	for _, code := range reasonCodes(t) {
		given, bounded := false, slices.Contains(general, code)
		for _, file := range all {
			if says(file, `(answer is|[A-Z0-9]) `+code+`(, just clear of \w+)?$`) {
				given, bounded = true, bounded || says(file, `, just clear of `+code+`$`)
			}
		}
		switch why := unreachable[code]; {
		case why != "" && given:
			t.Errorf("a scenario gives %s, so it is no longer true that %s; remove the exception", code, why)
		case why == "" && !given:
			t.Errorf("no scenario gives %s", code)
		case why == "" && !bounded:
			t.Errorf(`no scenario that gives %s also has an outcome that is "just clear of" it`, code)
		}
	}
}

func TestTheRulesPageListsEveryReason(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(spectest.Root(t), "docs", "rules.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(page), "## Reason codes")
	var listed []string
	for _, row := range regexp.MustCompile("(?m)^\\| `([A-Z_]+)` \\|").FindAllStringSubmatch(table, -1) {
		listed = append(listed, row[1])
	}
	if codes := reasonCodes(t); !slices.Equal(slices.Sorted(slices.Values(listed)), slices.Sorted(slices.Values(codes))) {
		t.Errorf("docs/rules.md lists\n%v\nand spec/reason.go has\n%v", listed, codes)
	}
}
