package embedded

import (
	"strings"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// stoppingFS ends the process, with a plain message, when Pebble's write-ahead
// log cannot be written. There is no way on: after a failed fsync the kernel may
// have dropped the data, so a second that succeeds proves nothing. Left to
// itself, Pebble meets some of these failures with a panic that cannot be recovered.
type stoppingFS struct {
	vfs.FS
	log pebbleLog
}

func (fs stoppingFS) Create(name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	file, err := fs.FS.Create(name, category)
	return fs.watch(name, file), err
}

func (fs stoppingFS) ReuseForWrite(old, name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	file, err := fs.FS.ReuseForWrite(old, name, category)
	return fs.watch(name, file), err
}

func (fs stoppingFS) watch(name string, file vfs.File) vfs.File {
	if file == nil || !strings.HasSuffix(name, ".log") {
		return file
	}
	return stoppingFile{File: file, name: name, log: fs.log}
}

type stoppingFile struct {
	vfs.File
	name string
	log  pebbleLog
}

func (f stoppingFile) Write(data []byte) (int, error) {
	n, err := f.File.Write(data)
	return n, f.stopOn(err)
}

func (f stoppingFile) Sync() error { return f.stopOn(f.File.Sync()) }

func (f stoppingFile) SyncData() error { return f.stopOn(f.File.SyncData()) }

func (f stoppingFile) Close() error { return f.stopOn(f.File.Close()) }

func (f stoppingFile) stopOn(err error) error {
	if err != nil {
		f.log.Fatalf("cannot write %s: %v", f.name, err)
	}
	return err
}
