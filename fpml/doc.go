// Package fpml turns FpML documents into the house's requests, and its notices
// into FpML. It reads versions 4.x and 5.x by namespace, and writes the 5.13
// confirmation view. It knows nothing of the book and keeps no state.
//
// The house uses ReadRequest, WriteAnswer and WriteRejection; a client uses
// WriteRequest and ReadAnswer; ReadTrades looks into any FpML file.
package fpml
