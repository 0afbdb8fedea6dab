package scenario

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"regexp"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
)

func init() {
	say(`Remember <word> as <label>`, examining(func(r *run, words []string) (err error) {
		r.values[words[1]], err = r.subject.field(words[0])
		return err
	}))
	say(`Remember the amount after <text> as <label>`, examining(func(r *run, words []string) error {
		match := regexp.MustCompile(regexp.QuoteMeta(words[0]) + placeholders.Replace(` *<number>`)).FindStringSubmatch(r.subject.text)
		if match == nil {
			return fmt.Errorf("no amount follows %q in %s", words[0], r.subject.text)
		}
		r.values[words[1]] = number(match[1]).String()
		return nil
	}))
	say(`Let <label> be (.+)`, func(r *run, words []string) error {
		r.values[words[0]] = words[1]
		return nil
	}).prepares = true
}

var blank = regexp.MustCompile(`\$\{([^}]*)\}`)

// fillIn replaces each ${...} with its value.
func (r *run) fillIn(text string) (_ string, failed error) {
	filled := blank.ReplaceAllStringFunc(text, func(written string) (value string) {
		expression, err := parser.ParseExpr(written[len("${") : len(written)-1])
		if err == nil {
			value, err = r.evaluate(expression)
		}
		if err != nil {
			failed = errors.Join(failed, fmt.Errorf("%s: %w", written, err))
		}
		return value
	})
	return filled, failed
}

func (r *run) evaluate(expression ast.Expr) (string, error) {
	switch e := expression.(type) {
	case *ast.Ident:
		if value, known := r.values[e.Name]; known {
			return value, nil
		}
		return r.givenID(e.Name)
	case *ast.SelectorExpr:
		return r.contractID(types.ExprString(e.X), e.Sel.Name)
	case *ast.BasicLit:
		return e.Value, nil
	case *ast.ParenExpr:
		return r.evaluate(e.X)
	case *ast.UnaryExpr:
		return r.calculate(&ast.BasicLit{Value: "0"}, e.Op, e.X)
	case *ast.BinaryExpr:
		return r.calculate(e.X, e.Op, e.Y)
	case *ast.CallExpr:
		if types.ExprString(e.Fun) == "cents" && len(e.Args) == 1 {
			amount, err := r.amount(e.Args[0])
			return amount.StringFixed(2), err
		}
	}
	return "", errors.New("write a name, or a sum with + - * / and cents()")
}

func (r *run) amount(expression ast.Expr) (decimal.Decimal, error) {
	value, err := r.evaluate(expression)
	if err != nil {
		return decimal.Zero, err
	}
	if !isNumber(value) {
		return decimal.Zero, fmt.Errorf("%q is not a number", value)
	}
	return number(value), nil
}

func (r *run) calculate(left ast.Expr, operator token.Token, right ast.Expr) (string, error) {
	a, leftErr := r.amount(left)
	b, rightErr := r.amount(right)
	switch err := errors.Join(leftErr, rightErr); {
	case err != nil:
		return "", err
	case operator == token.ADD:
		return a.Add(b).String(), nil
	case operator == token.SUB:
		return a.Sub(b).String(), nil
	case operator == token.MUL:
		return a.Mul(b).String(), nil
	case operator == token.QUO && !b.IsZero():
		return a.Div(b).String(), nil
	default:
		return "", fmt.Errorf("%s %s %s cannot be worked out", a, operator, b)
	}
}

func (r *run) givenID(label string) (string, error) {
	if r.sandbox == nil || r.trades[label] == nil || r.trades[label].id == "" {
		return "", fmt.Errorf("%s is neither a remembered value nor a trade with a clearing ID", label)
	}
	return string(r.trades[label].id), nil
}

func (r *run) contractID(label, side string) (string, error) {
	id, err := r.givenID(label)
	if err != nil {
		return "", err
	}
	if sides[side] == "" {
		return "", fmt.Errorf("a trade has no %s; write %s.buyer or %[2]s.seller", side, label)
	}
	trade, err := rig.Get[any](r.ctx, r.house, rig.Operator, "/v1/trades/"+id)
	if err != nil {
		return "", err
	}
	return (&subject{fields: trade}).field("contracts[side=" + string(sides[side]) + "].contract_id")
}
