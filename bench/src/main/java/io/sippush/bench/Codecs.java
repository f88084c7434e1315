package io.sippush.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.bench.rig.Scscf;
import io.sippush.bench.rig.Workload;
import io.sippush.gruu.internal.Reginfo;
import io.sippush.internal.sip.message.MalformedMessageException;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipParser;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.Tokens;
import io.sippush.internal.wap.Entity;
import io.sippush.internal.wap.PapCode;
import io.sippush.internal.wap.PapException;
import io.sippush.internal.wap.PapMessage;
import io.sippush.internal.wap.PapReader;
import io.sippush.internal.wap.PapRequest;
import io.sippush.internal.wap.PapStatus;
import io.sippush.internal.wap.PapVersion;
import io.sippush.internal.wap.PapWriter;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** JMH benchmarks of the codecs that every push or registration passes through. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Fork(1)
@Warmup(iterations = 3)
@Measurement(iterations = 3)
public class Codecs {
  private final byte[] submission = Workload.papBody(Workload.papAddress(1)).getBytes(UTF_8);
  private final byte[] reginfo = Scscf.reginfo(1).getBytes(UTF_8);
  private final byte[] content = Workload.content(0).getBytes(UTF_8);
  private final byte[] answer = message().response(200).encode();
  private final PapWriter writer = new PapWriter("sip-push", Optional.empty());
  private final PapMessage accepted =
      new PapMessage.PushResponse(
          "1@bench.example.test", PapStatus.of(PapCode.ACCEPTED), Instant.EPOCH, List.of());

  @Benchmark
  public byte[] readPapSubmission() throws IOException, PapException {
    PapRequest request = PapReader.read(Workload.PAP_TYPE, new ByteArrayInputStream(submission));
    return ((PapRequest.Push) request).content().body().readAllBytes();
  }

  @Benchmark
  public Entity writePapResponse() {
    return writer.write(PapVersion.V1_0, accepted);
  }

  @Benchmark
  public byte[] buildAndEncodeMessage() {
    return message().encode();
  }

  @Benchmark
  public SipMessage parseAndCheckResponse() throws MalformedMessageException {
    SipMessage response = SipParser.parse(answer);
    SipParser.requireMandatoryFields(response);
    return response;
  }

  @Benchmark
  public Reginfo parseReginfo() {
    return Reginfo.parse(reginfo);
  }

  private SipRequest message() {
    return SipRequest.initial("MESSAGE", Workload.user(1), "sip:psa@example.test", Workload.user(1))
        .with("Via", "SIP/2.0/TCP 127.0.0.1:5070;branch=z9hG4bK" + Tokens.unique() + ";rport")
        .with("P-Asserted-Identity", "<sip:psa@example.test>")
        .with("Accept-Contact", "*;+g.oma.pusheventapp=\"wml.ua\"")
        .withBody("text/plain", content);
  }
}
