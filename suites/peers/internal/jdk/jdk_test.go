package jdk

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

func install(t *testing.T, version, program string) (home string) {
	home = t.TempDir()
	files := fstest.MapFS{"release": {Data: []byte("IMPLEMENTOR=\"Test\"\nJAVA_VERSION=\"" + version + "\"\n")}, "bin/" + program: {}}
	if err := os.CopyFS(home, files); err != nil {
		t.Fatal(err)
	}
	return home
}

func TestOldJDKsAndJREsArePassedOver(t *testing.T) {
	unsuitable := []string{"", t.TempDir(), install(t, "1.8.0_452", "javac"), install(t, "17.0.15", "javac"), install(t, "25", "java")}
	if java, err := firstSuitable(unsuitable); err == nil || !strings.Contains(err.Error(), "JDK 21 or later") {
		t.Errorf("got %q and %v, want an error that names the version", java, err)
	}

	home := install(t, "21.0.1", "javac")
	if java, err := firstSuitable(append(unsuitable, home)); java != filepath.Join(home, "bin", "java") {
		t.Errorf("got %q and %v, want the java of %s", java, err, home)
	}
}
