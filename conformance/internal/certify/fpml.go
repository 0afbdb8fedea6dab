package certify

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httputil"
	"net/url"
	"strconv"
	"strings"

	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
)

const (
	postPath   = "/v1/fpml"
	outboxPath = "/v1/messages"
)

// fpmlRelay passes every HTTP request on, and watches posted FpML and the outbox.
type fpmlRelay struct{ *sitting }

func (r fpmlRelay) serve(listener net.Listener) (stop func()) {
	// A connection that is cut on purpose is not worth a line on the terminal.
	quiet := log.New(io.Discard, "", 0)
	proxy := &httputil.ReverseProxy{
		Rewrite: r.direct, ModifyResponse: r.watchHouse, ErrorLog: quiet,
		Transport:    &http.Transport{DisableKeepAlives: true, DisableCompression: true},
		ErrorHandler: func(http.ResponseWriter, *http.Request, error) { panic(http.ErrAbortHandler) },
	}
	server := &http.Server{Handler: proxy, ErrorLog: quiet, ReadHeaderTimeout: patience}
	go func() { _ = server.Serve(listener) }() // It ends when it is closed.
	return func() { server.Close() }
}

func (r fpmlRelay) direct(call *httputil.ProxyRequest) {
	_, address := r.house.addresses()
	call.SetURL(&url.URL{Scheme: "http", Host: address})
	call.Out.Header.Del("Accept-Encoding")
	if call.In.URL.Path != postPath || call.Out.Body == nil || !strings.HasSuffix(call.In.Header.Get("Authorization"), r.house.secret) {
		return
	}
	document, _ := io.ReadAll(io.LimitReader(call.Out.Body, fpml.MaxDocumentSize)) // The house meets the same failure.
	call.Out.Body = body{io.MultiReader(bytes.NewReader(document), call.Out.Body), call.Out.Body}
	if request, unreadable := fpml.ReadRequest(document, spec.Party{Code: firm}); unreadable == nil {
		r.examiner.presented(request, false)
	}
}

// body is an HTTP body that is read through something else.
type body struct {
	io.Reader
	io.Closer
}

// watchHouse returns an error to cut the firm's connection with no answer.
func (r fpmlRelay) watchHouse(response *http.Response) error {
	path := response.Request.URL.Path
	switch {
	case path != postPath && path != outboxPath:
		return nil
	case response.StatusCode == http.StatusUnauthorized:
		r.examiner.remark(logon, "HTTP 401: the request must have your token, as in Authorization: Bearer TOKEN")
		return nil
	case response.StatusCode < http.StatusMultipleChoices:
		r.examiner.admitted()
	}
	if strings.HasPrefix(response.Header.Get("Content-Type"), "text/event-stream") {
		response.Body = body{io.TeeReader(response.Body, &eventWatcher{relay: r, request: response.Request}), response.Body}
		return nil
	}
	document, err := io.ReadAll(response.Body)
	if err != nil {
		return err
	}
	response.Body = body{bytes.NewReader(document), response.Body}
	if path == postPath {
		return r.watchAnswer(response.StatusCode, document)
	}
	for _, notice := range outboxPage(response.Header, document) {
		r.watchOutbox(response.Request, notice)
	}
	return nil
}

func (r fpmlRelay) watchAnswer(status int, document []byte) error {
	notices, err := fpml.ReadAnswer(document)
	if err != nil {
		r.examiner.remark("", "your message was rejected unread, with HTTP %d: %v", status, err)
	}
	for _, notice := range notices {
		if r.examiner.screen(notice, 0) == withholdAndCrash {
			r.house.crash()
			return errors.New("the answer is withheld")
		}
	}
	for _, notice := range notices {
		r.delivered(notice)
	}
	r.examiner.review()
	return nil
}

// outboxPage reads one message in FpML, or a run of them in JSON. An error's page holds none.
func outboxPage(header http.Header, document []byte) []spec.Notice {
	if number, err := strconv.ParseUint(header.Get("Novate-Message-Number"), 10, 64); err == nil {
		notices, _ := fpml.ReadAnswer(document)
		for i := range notices {
			notices[i].Number = number
		}
		return notices
	}
	var page struct{ Messages []spec.Notice }
	_ = json.Unmarshal(document, &page)
	return page.Messages
}

func (r fpmlRelay) watchOutbox(request *http.Request, notice spec.Notice) {
	after, _ := strconv.ParseUint(request.URL.Query().Get("after"), 10, 64) // Either may be missing.
	lastEvent, _ := strconv.ParseUint(request.Header.Get("Last-Event-ID"), 10, 64)
	r.examiner.readOutbox(max(after, lastEvent), notice.Number)
	// An answer counts only when it comes back on the request's own connection.
	if notice.Answers == nil {
		r.delivered(notice)
	}
}

// eventWatcher is written a copy of the outbox's event stream.
type eventWatcher struct {
	relay   fpmlRelay
	request *http.Request
	// unfinished is the start of a line.
	unfinished []byte
}

func (w *eventWatcher) Write(chunk []byte) (int, error) {
	lines := bytes.Split(append(w.unfinished, chunk...), []byte("\n"))
	for _, line := range lines[:len(lines)-1] {
		var notice spec.Notice
		if data, isData := bytes.CutPrefix(line, []byte("data: ")); isData && json.Unmarshal(data, &notice) == nil {
			w.relay.watchOutbox(w.request, notice)
		}
	}
	w.unfinished = lines[len(lines)-1]
	return len(chunk), nil
}
