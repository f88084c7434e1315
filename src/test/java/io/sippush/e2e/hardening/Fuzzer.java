package io.sippush.e2e.hardening;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Locale;

/** Jazzer's way in. {@code .ci/fuzz} runs it. */
public final class Fuzzer {
  private static FuzzTarget.Subject subject;

  private Fuzzer() {}

  public static void fuzzerInitialize(String[] arguments) throws IOException {
    subject =
        FuzzTarget.valueOf(arguments[0].toUpperCase(Locale.ROOT).replace('-', '_')).opener.open();
    try (ServerSocket unlisted = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
      Confinement.install();
      assertThatThrownBy(() -> new Socket("127.0.0.1", unlisted.getLocalPort()).close())
          .hasMessage("confined");
    }
  }

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    subject.feed(input);
  }

  public static void fuzzerTearDown() throws IOException {
    subject.close();
  }
}
