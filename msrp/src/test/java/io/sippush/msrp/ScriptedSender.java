package io.sippush.msrp;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.stream.Stream;

/** A scripted sender, connected to a receiver of ours. */
abstract class ScriptedSender extends EndpointFixture {
  static final String TEXT = "0123456789";

  MsrpEndpoint receiver;
  FileTransfer transfer;
  RawPeer peer;
  FileHandler handler = keep;

  void limits(MsrpLimits limits) throws IOException {
    receiver = endpoint(builder -> builder.listen(ANY_PORT).limits(limits));
  }

  static String selector() throws Exception {
    return "file-selector:name:\"a.txt\" type:text/plain size:10 hash:sha-1:" + sha1(bytes(TEXT));
  }

  static byte[] offerWith(String... attributes) {
    Stream<String> fixed =
        Stream.of(
            "sendonly",
            "setup:active",
            "path:" + RawPeer.URI,
            "accept-types:message/cpim text/plain");
    return sdp(9, Stream.concat(fixed, Stream.of(attributes)).toArray(String[]::new));
  }

  void start(String... attributes) throws Exception {
    if (receiver == null) {
      receiver = listening();
    }
    transfer = answer(receiver, offerWith(attributes), handler);
    peer = closing(RawPeer.connect(receiver, path(transfer)));
  }

  String report() throws IOException {
    RawPeer.Seen report = peer.read();
    assertThat(report.subject()).isEqualTo("REPORT");
    return report.header("Byte-Range") + " " + report.header("Status");
  }

  void assertDelivered() throws Exception {
    assertThat(report()).isEqualTo("1-10/10 000 200 OK");
    assertThat(delivery().content()).isEqualTo(bytes(TEXT));
    assertThat(result(transfer)).isEqualTo(CONFIRMED);
    assertThat(spooled()).isEmpty();
  }

  void assertFailed(int status, String comment) throws Exception {
    assertThat(result(transfer)).isEqualTo(new TransferResult.Failed(status, comment));
    assertThat(deliveries).isEmpty();
    assertThat(spooled()).isEmpty();
  }
}
