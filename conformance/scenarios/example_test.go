package scenarios_test

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestWorkedExampleInTheDocsIsTheScenario(t *testing.T) {
	page, pageErr := os.ReadFile("../../docs/runs.md")
	scenario, err := os.ReadFile("runs/variation.txt")
	if pageErr != nil || err != nil {
		t.Fatal(pageErr, err)
	}
	_, example, _ := strings.Cut(string(page), "## A worked example")
	amounts := regexp.MustCompile(`[\d,]+\.\d\d\b`).FindAllString(example, -1)
	if len(amounts) < 8 {
		t.Fatalf("the example has only the amounts %v", amounts)
	}
	for _, amount := range amounts {
		if !strings.Contains(string(scenario), amount) {
			t.Errorf("the example has %s, and the scenario does not", amount)
		}
	}
}
