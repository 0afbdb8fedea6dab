package redis_test

import (
	"io"
	"net"
	"sync/atomic"
	"testing"
)

// lossyProxy relays to a server, and on request drops one reply with its connection.
type lossyProxy struct {
	url       string
	loseReply atomic.Bool
}

func startProxy(t *testing.T, server string) *lossyProxy {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	proxy := &lossyProxy{url: "redis://" + listener.Addr().String()}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go proxy.relay(client, server)
		}
	}()
	return proxy
}

func (p *lossyProxy) relay(client net.Conn, server string) {
	defer client.Close()
	upstream, err := net.Dial("tcp", server)
	if err != nil {
		return
	}
	go func() {
		_, _ = io.Copy(upstream, client)
		_ = upstream.Close()
	}()
	reply := make([]byte, 4096)
	for {
		n, err := upstream.Read(reply)
		if err != nil || p.loseReply.Swap(false) {
			return
		}
		if _, err := client.Write(reply[:n]); err != nil {
			return
		}
	}
}
