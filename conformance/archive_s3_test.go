//go:build unix

package conformance_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store/redis"
)

const s3Key, s3Secret, s3Bucket = "house", "not-for-any-log", "archive"

// seaweed is a SeaweedFS on loopback, with one bucket.
type seaweed struct {
	*os.Process
	*minio.Client
}

func startSeaweed(t *testing.T) seaweed {
	t.Helper()
	if _, err := exec.LookPath("weed"); err != nil {
		t.Skip("SeaweedFS's weed is not on the PATH; make test installs it if there is micromamba")
	}
	dir := t.TempDir()
	logins := fmt.Sprintf(`{"identities": [{"name": "house", "credentials": [{"accessKey": %q, "secretKey": %q}], "actions": ["Admin"]}]}`, s3Key, s3Secret)
	check(t, os.WriteFile(filepath.Join(dir, "s3.json"), []byte(logins), 0o600))
	arguments := []string{
		"server", "-dir=.", "-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-s3.ip.bind=127.0.0.1", "-master.telemetry=false", "-master.peers=none",
		"-master.volumeSizeLimitMB=16", "-volume.max=32", "-volume.minFreeSpace=1MiB", "-filer.localSocket=filer.sock",
		"-s3", "-s3.config=s3.json", "-s3.port.iceberg=0", "-s3.localSocket=s3.sock",
	}
	s3Port := must(rig.ReservePort(t.Context()))(t)
	arguments = append(arguments, "-s3.port="+s3Port)
	for _, name := range []string{"s3.port.grpc", "master.port", "master.port.grpc", "volume.port", "volume.port.grpc", "filer.port", "filer.port.grpc"} {
		arguments = append(arguments, "-"+name+"="+must(rig.ReservePort(t.Context()))(t))
	}
	var log bytes.Buffer
	server := exec.Command("weed", arguments...)
	server.Dir, server.Env, server.Stderr, server.SysProcAttr = dir, []string{"HOME=" + dir, "TMPDIR=" + dir}, &log, rig.Tether()
	check(t, server.Start())
	t.Cleanup(func() {
		_ = server.Process.Kill()
		if _ = server.Wait(); t.Failed() {
			t.Logf("SeaweedFS's log:\n%s", &log)
		}
	})
	client := must(minio.New("127.0.0.1:"+s3Port, &minio.Options{Creds: credentials.NewStaticV4(s3Key, s3Secret, ""), MaxRetries: 1}))(t)
	failoverAwait(t, "SeaweedFS makes a bucket", func() bool { return client.MakeBucket(rigtest.Context(t), s3Bucket, minio.MakeBucketOptions{}) == nil })
	return seaweed{server.Process, client}
}

func TestAnArchiveInS3(t *testing.T) {
	t.Parallel()
	s3, ctx := startSeaweed(t), rigtest.Context(t)
	address := func(secret string) string {
		return fmt.Sprintf("s3://%s:%s@%s/live?endpoint=%s", s3Key, secret, s3Bucket, s3.EndpointURL())
	}
	house := archivingHouse(t, rigtest.Redis, address(s3Secret))
	past := doBusiness(t, house)
	growOld(t, house)
	past.stillAnswers(t, house)
	contains(t, novate(t, 0, verifying(house)...), "every segment", "Sound up to")

	opened := must(redis.Open(ctx, house.Redis, redis.Options{}))(t)
	defer opened.Close()
	var journalled string
	for _, stored := range must(opened.Records(ctx, 0, 0))(t) {
		record, _, err := journal.Open(stored)
		check(t, err)
		journalled += fmt.Sprintf("%s %s", record.Cause.Note, record.Changes)
	}
	contains(t, journalled, "s3://"+s3Bucket)

	check(t, s3.Signal(syscall.SIGSTOP))
	restart(t, house)
	past.goesOn(t, house, "cannot be reached")
	check(t, s3.Signal(syscall.SIGCONT))

	var names []string
	for object := range s3.ListObjectsIter(ctx, s3Bucket, minio.ListObjectsOptions{Prefix: "live/", Recursive: true}) {
		check(t, object.Err)
		if object.Key != "live/probe.txt" {
			names = append(names, object.Key)
		}
	}
	same(t, "segments", len(names), 2)
	check(t, s3.RemoveObject(ctx, s3Bucket, names[0], minio.RemoveObjectOptions{}))
	must(s3.PutObject(ctx, s3Bucket, names[1], strings.NewReader("other"), 5, minio.PutObjectOptions{}))(t)
	faults := novate(t, 1, verifying(house)...)
	contains(t, faults, filepath.Base(names[0])+" is missing", filepath.Base(names[1])+" is damaged")

	setArchive(t, house, address(s3Secret+"-wrong"))
	refusal := complaint(t, verifying(house)...)
	contains(t, refusal, "cannot be reached", "signature")
	for _, text := range []string{journalled, house.Log(), get(t, house, rig.Operator, "/v1/archive"), faults, refusal} {
		if strings.Contains(text, s3Secret) {
			t.Errorf("the secret shows in %.200q", text)
		}
	}
}
