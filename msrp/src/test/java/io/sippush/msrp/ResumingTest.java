package io.sippush.msrp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ResumingTest extends ScriptedSender {
  private void breakAfterSixBytes() throws Exception {
    start(selector());
    peer.chunk("1-6/10", "012345", '+');
    transfer.close();
    assertThat(result(transfer)).isEqualTo(new TransferResult.Broken("The session was closed", 6));
  }

  private void assertDeclined(String scope, String range) throws Exception {
    IncomingOffer offer =
        receiver.readOffer(offerWith(selector(), "file-range:" + range), List.of("*"));
    FileTransfer declined = get(offer.answer(scope, file -> true, keep));
    assertThat(lines(declined)).contains("m=message 0 TCP/MSRP *", "a=" + selector());
    assertThat(result(declined)).isEqualTo(new TransferResult.Declined());
  }

  @Test
  void rangeContinuesThePartialFileEvenAfterAnAttemptThatSentNothing() throws Exception {
    breakAfterSixBytes();
    start(selector(), "file-range:5-*");
    transfer.close();
    start(selector(), "file-range:5-10");
    assertThat(lines(transfer)).contains("a=file-range:5-10");
    peer.chunk("1-6/6", "456789", '$');

    assertThat(report()).isEqualTo("1-6/6 000 200 OK");
    assertThat(delivery().content()).isEqualTo(bytes(TEXT));
  }

  @ParameterizedTest
  @CsvSource({"bob,5-10", "alice,8-10", "alice,5-9", "alice,1-9"})
  void otherSenderOrRangeThatLeavesAHoleIsDeclined(String scope, String range) throws Exception {
    breakAfterSixBytes();
    assertDeclined(scope, range);
    assertThat(spooled()).hasSize(1);
  }

  @Test
  void partialFileExpires() throws Exception {
    breakAfterSixBytes();
    advance(Duration.ofMinutes(15));
    await().until(() -> spooled().isEmpty());
    assertDeclined("alice", "5-10");
  }

  @ParameterizedTest
  @CsvSource({"0,100", "5,5"})
  void partialFilesAreBoundedInCountAndSize(int count, int bytes) throws Exception {
    limits(MsrpLimits.defaults().partialFiles(count, bytes, Duration.ofHours(1)));
    breakAfterSixBytes();
    await().until(() -> spooled().isEmpty());
    assertDeclined("alice", "5-10");
  }
}
