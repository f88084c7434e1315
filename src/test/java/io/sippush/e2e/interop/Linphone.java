package io.sippush.e2e.interop;

import io.sippush.internal.sip.testing.FreePorts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The Linphone softphone, registered over loopback. It prints each text that it is sent. */
final class Linphone implements AutoCloseable {
  private final Peer process;

  Linphone(Path parent, String identity, String core, String password) throws IOException {
    Path home = Files.createTempDirectory(parent, "linphone");
    Files.createDirectories(home.resolve(".local/share/linphone"));
    Files.writeString(
        home.resolve("config"),
        """
        [sip]
        bind_address=127.0.0.1
        sip_port=%d
        sip_tcp_port=0
        sip_tls_port=0
        use_ipv6=0
        default_proxy=0
        [net]
        dns_srv_enabled=0
        dns_search_enabled=0
        [auth_info_0]
        username=%s
        userid=%s
        passwd=%s
        [proxy_0]
        reg_proxy=<%s>
        reg_route=<%5$s;lr>
        reg_identity=%s
        reg_expires=600
        reg_sendregister=1
        """
            .formatted(
                FreePorts.next(),
                identity.replaceAll("^sip:|@.*", ""),
                identity.substring("sip:".length()),
                password,
                core,
                identity));
    process =
        new Peer(
            home, List.of("env", "HOME=" + home, "stdbuf", "-o0", "linphonec", "-c", "config"));
  }

  void awaitOutput(String text) {
    process.awaitReady(() -> process.output().contains(text));
  }

  @Override
  public void close() {
    process.close();
  }
}
