package io.sippush.e2e.interop;

import io.sippush.internal.sip.testing.FreePorts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * The baresip softphone, registered over loopback. It prints each SIP message whole, and then, in
 * quotes, a text that fits its console's line of 512 bytes.
 */
final class Baresip implements AutoCloseable {
  private final Peer process;

  Baresip(Path parent, String identity, String core, String password) throws IOException {
    Path folder = Files.createTempDirectory(parent, "baresip");
    Files.writeString(
        folder.resolve("config"),
        """
        sip_listen 127.0.0.1:0
        net_interface 127.0.0.1
        dns_server 127.0.0.1:%d
        module_path /usr/lib/baresip/modules
        module stdio.so
        module g711.so
        module_tmp uuid.so
        module_tmp account.so
        module_app menu.so
        """
            .formatted(FreePorts.next()));
    Files.writeString(
        folder.resolve("accounts"),
        "<%s>;auth_user=%s;auth_pass=%s;outbound=\"%s\";regint=600\n"
            .formatted(identity, identity.substring("sip:".length()), password, core));
    process =
        new Peer(folder, List.of("stdbuf", "-o0", "baresip", "-4", "-s", "-f", folder.toString()));
  }

  void awaitOutput(String text) {
    process.awaitReady(() -> process.output().contains(text));
  }

  /** It de-registers as it ends. */
  @Override
  public void close() {
    process.close();
  }
}
