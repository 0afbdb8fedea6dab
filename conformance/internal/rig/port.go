package rig

import (
	"context"
	"errors"
	"net"
)

// ReservePort returns a loopback port for a server that cannot pick its own, or must come back on the same one.
// A port that is only seen to be free can go to another process first. So a connection to it stays open
// until the context ends: the system then hands the port to nobody, yet a server may listen on it.
func ReservePort(ctx context.Context) (port string, _ error) {
	listener, err := net.Listen("tcp", freePort)
	if err != nil {
		return "", err
	}
	defer listener.Close()
	dialled, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		return "", err
	}
	accepted, err := listener.Accept()
	if err != nil {
		return "", errors.Join(err, dialled.Close())
	}
	context.AfterFunc(ctx, func() { _ = errors.Join(dialled.Close(), accepted.Close()) })
	_, port, err = net.SplitHostPort(listener.Addr().String())
	return port, err
}
