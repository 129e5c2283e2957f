// Package jdk finds a JDK for the Java peers. It imports only the standard library.
package jdk

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
)

// oldest is the release that Keycloak needs.
const oldest = 21

var usualFolders = []string{
	"/usr/lib/jvm/*",
	"/opt/*",
	"/opt/*/lib/jvm", // a conda environment
	"/opt/homebrew/opt/openjdk*/libexec/openjdk.jdk/Contents/Home",
	"/Library/Java/JavaVirtualMachines/*/Contents/Home",
	filepath.Join(os.Getenv("HOME"), ".sdkman/candidates/java/*"),
}

var versionLine = regexp.MustCompile(`(?m)^JAVA_VERSION="(\d+)`)

// Java returns the path of java in the first JDK that is new enough, looking in
// JAVA_HOME, on PATH and in the usual folders.
func Java() (string, error) {
	homes := []string{os.Getenv("JAVA_HOME"), homeOnPath()}
	for _, pattern := range usualFolders {
		matches, _ := filepath.Glob(pattern) // A bad pattern has no matches.
		homes = append(homes, matches...)
	}
	return firstSuitable(homes)
}

func homeOnPath() string {
	java, err := exec.LookPath("java")
	if err == nil {
		java, err = filepath.EvalSymlinks(java)
	}
	if err != nil {
		return ""
	}
	return filepath.Dir(filepath.Dir(java))
}

func firstSuitable(homes []string) (string, error) {
	for _, home := range homes {
		// Spring's launcher compiles a source file, which a JRE cannot.
		if _, err := os.Stat(filepath.Join(home, "bin", "javac")); home != "" && err == nil && version(home) >= oldest {
			return filepath.Join(home, "bin", "java"), nil
		}
	}
	return "", fmt.Errorf("no JDK %d or later is in JAVA_HOME, on PATH or in the usual folders; install one, or set JAVA_HOME", oldest)
}

// version is 0 for a folder that holds no Java.
func version(home string) int {
	release, _ := os.ReadFile(filepath.Join(home, "release"))
	match := versionLine.FindSubmatch(release)
	if match == nil {
		return 0
	}
	major, _ := strconv.Atoi(string(match[1]))
	return major
}
