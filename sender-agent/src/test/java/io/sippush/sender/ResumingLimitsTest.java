package io.sippush.sender;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import java.net.Socket;
import java.util.Scanner;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class ResumingLimitsTest extends SenderFixture {
  private static final String PATH = "msrp://127.0.0.1:9/terminal;tcp";
  private static final String ANSWER =
      """
      v=0
      o=- 1 1 IN IP4 127.0.0.1
      s=-
      c=IN IP4 127.0.0.1
      t=0 0
      m=message 9 TCP/MSRP *
      a=setup:active
      a=recvonly
      a=accept-types:*
      a=path:%s
      %s
      """;

  @Test
  void anAttemptEndsAfter8SessionsThoughEachGetsFurther() throws IOException {
    Delivery delivery = sender.send(push(PHONE, 20).mode(Mode.SESSION).build());
    for (int session = 1; session <= 8; session++) {
      confirmOneByteAndBreak(core.take("INVITE"), session);
      core.take("BYE").respond("200 OK");
    }
    assertThat(delivery.result().orTimeout(20, TimeUnit.SECONDS).join().outcome())
        .isInstanceOf(Outcome.Failed.class);
    assertThat(core.waiting("INVITE")).isEmpty();
  }

  private static void confirmOneByteAndBreak(Raw invite, int session) throws IOException {
    String file =
        invite
            .body()
            .lines()
            .filter(line -> line.startsWith("a=file-"))
            .collect(Collectors.joining("\n"));
    invite.respondWith(
        "200 OK",
        "peer",
        ANSWER.formatted(PATH, file).replace("\n", "\r\n"),
        "Contact: <" + PHONE + ">",
        "Content-Type: application/sdp");
    String paths = "To-Path: " + invite.find("a=path:(\\S+)") + "\r\nFrom-Path: " + PATH + "\r\n";
    int port = Integer.parseInt(invite.find("m=message (\\d+)"));
    try (Socket media = new Socket(invite.find("c=IN IP4 (\\S+)"), port)) {
      media.setSoTimeout(20_000);
      RawPeer.write(media, "MSRP bind SEND\r\n" + paths + "Message-ID: bind\r\n-------bind$\r\n");
      Scanner frames = new Scanner(media.getInputStream(), ISO_8859_1);
      frames.findWithinHorizon("(?s) SEND\r\n.*?Message-ID: (\\S+)\r\n.*?\r\n-------\\S+\r\n", 0);
      RawPeer.write(
          media,
          "MSRP done REPORT\r\n%sMessage-ID: %s\r\nByte-Range: 1-1/%d\r\nStatus: 000 200 OK\r\n-------done$\r\n"
              .formatted(paths, frames.match().group(1), 21 - session));
    }
  }
}
