// Package spec is the rulebook as types and data: money, dates, calendars,
// products, participants, trades, and the reasons for refusing one.
//
// It does no I/O and reads no clock. Every other package speaks in its types.
package spec
