package scenario

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
)

var (
	errAbsent = errors.New("there is no such field")
	pathPart  = regexp.MustCompile(`\[[^\]]*\]|[^.\[]+`)
	isNumber  = compile(`<number>`).MatchString
)

// walk follows a path, such as accounts[member=AAA,account=H].collateral,
// through decoded JSON. A selector must leave one entry, unless count or sum follows it.
func walk(value any, path string) (_ any, err error) {
	parts := pathPart.FindAllString(path, -1)
	for i, part := range parts {
		totals := i+1 < len(parts) && isTotal(parts[i+1])
		switch within := value.(type) {
		case map[string]any:
			if value = within[part]; value == nil {
				err = errAbsent
			}
		case []any:
			value, err = pick(within, part, totals)
		default:
			err = errAbsent
		}
		if err != nil {
			return nil, fmt.Errorf("%s, at %s: %w", path, part, err)
		}
	}
	return value, nil
}

func isTotal(part string) bool { return part == "count" || strings.HasPrefix(part, "sum(") }

func pick(list []any, part string, keepAll bool) (any, error) {
	if part == "count" {
		return strconv.Itoa(len(list)), nil
	}
	if field, sums := strings.CutPrefix(part, "sum("); sums {
		return sum(list, strings.TrimSuffix(field, ")"))
	}
	selector := strings.Trim(part, "[]")
	if index, err := strconv.Atoi(selector); err == nil {
		if index < 0 {
			index += len(list)
		}
		if index < 0 || index >= len(list) {
			return nil, errAbsent
		}
		return list[index], nil
	}
	if !strings.Contains(selector, "=") {
		return nil, errors.New("a list needs an index, a selector, count or sum(field)")
	}
	switch matching := filter(list, selector); {
	case keepAll:
		return matching, nil
	case len(matching) == 0:
		return nil, errAbsent
	case len(matching) > 1:
		return nil, fmt.Errorf("%d entries match", len(matching))
	default:
		return matching[0], nil
	}
}

func filter(list []any, selector string) (matching []any) {
	for _, entry := range list {
		matches := true
		for condition := range strings.SplitSeq(selector, ",") {
			path, wanted, _ := strings.Cut(condition, "=")
			value, err := walk(entry, path)
			matches = matches && err == nil && compare(show(value), wanted, decimal.Zero) == 0
		}
		if matches {
			matching = append(matching, entry)
		}
	}
	return matching
}

func sum(list []any, field string) (string, error) {
	var total decimal.Decimal
	for _, entry := range list {
		value, err := walk(entry, field)
		if err != nil {
			return "", err
		}
		if !isNumber(show(value)) {
			return "", fmt.Errorf("%s is not a number", show(value))
		}
		total = total.Add(number(show(value)))
	}
	return total.String(), nil
}

func show(value any) string {
	if text, isText := value.(string); isText {
		return text
	}
	data, _ := json.Marshal(value) // It came from JSON.
	return string(data)
}

// compare orders numbers by value, and anything else, such as dates, as text.
func compare(a, b string, tolerance decimal.Decimal) int {
	if !isNumber(a) || !isNumber(b) {
		return strings.Compare(a, b)
	}
	gap := number(a).Sub(number(b))
	if gap.Abs().LessThanOrEqual(tolerance) {
		return 0
	}
	return gap.Sign()
}

func relate(actual, relation, expected string, tolerance decimal.Decimal) (bool, error) {
	switch order := compare(actual, expected, tolerance); relation {
	case "containing":
		return strings.Contains(actual, expected), nil
	case "matching":
		return regexp.MatchString("^(?:"+expected+")$", actual)
	case "=", "!=":
		return (order == 0) == (relation == "="), nil
	default:
		if isNumber(actual) != isNumber(expected) {
			return false, fmt.Errorf("%q and %q have no order, as only one is a number", actual, expected)
		}
		return order == 0 && strings.HasSuffix(relation, "=") || order < 0 && relation[0] == '<' || order > 0 && relation[0] == '>', nil
	}
}
