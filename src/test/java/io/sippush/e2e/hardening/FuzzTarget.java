package io.sippush.e2e.hardening;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.CorruptedFrameException;
import io.sippush.featuretags.internal.CallerPreferences;
import io.sippush.featuretags.internal.FeatureSet;
import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.InstanceId;
import io.sippush.gruu.internal.Reginfo;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.ExternalBody;
import io.sippush.internal.sip.message.MalformedMessageException;
import io.sippush.internal.sip.message.MediaType;
import io.sippush.internal.sip.message.SipParser;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.wap.ApplicationId;
import io.sippush.internal.wap.ClientAddress;
import io.sippush.internal.wap.PapException;
import io.sippush.internal.wap.PapReader;
import io.sippush.internal.wap.PapRequest;
import io.sippush.msrp.internal.Cpim;
import io.sippush.msrp.internal.Frame;
import io.sippush.msrp.internal.FrameDecoder;
import io.sippush.msrp.internal.Media;
import io.sippush.msrp.internal.MsrpUri;
import io.sippush.msrp.internal.Sdp;
import io.sippush.sender.internal.SenderParsers;
import io.sippush.sender.internal.presence.SavedPresence;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * What the fuzzer feeds. A parser may refuse its input in the way that it declares; whatever else
 * is thrown is a finding. Seeds and past findings are in {@code resources/fuzz/NAME}.
 */
enum FuzzTarget {
  FEATURE_TAGS(FuzzTarget::featureTags),
  IDENTITIES(FuzzTarget::identities),
  REGINFO(bytes -> parsed(() -> Reginfo.parse(bytes))),
  MSRP(FuzzTarget::msrp),
  SDP(bytes -> parsed(() -> Sdp.parse(bytes)).ifPresent(all -> all.forEach(FuzzTarget::media))),
  EXTERNAL_BODY(FuzzTarget::externalBody),
  PAP(FuzzTarget::pap),
  CLIENT_ADDRESSES(FuzzTarget::clientAddresses),
  UAPROF(bytes -> tolerating(() -> SenderParsers.uaProf(bytes))),
  SAVED_PRESENCE(
      bytes ->
          parsed(() -> SavedPresence.read(bytes)).ifPresent(SenderParsers::survivesAnotherRestart)),
  THIRD_PARTY_REGISTER(FuzzTarget::thirdPartyRegister),
  SIP_SENDER(FuzzedAgent::sender),
  SIP_RECEIVER(FuzzedAgent::receiver);

  /** Takes one input after another. */
  interface Subject extends AutoCloseable {
    void feed(byte[] input) throws IOException;

    @Override
    default void close() throws IOException {}
  }

  interface Opener {
    Subject open() throws IOException;
  }

  final Opener opener;

  FuzzTarget(Subject parser) {
    this.opener = () -> parser;
  }

  FuzzTarget(Opener opener) {
    this.opener = opener;
  }

  String folder() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private static <T> Optional<T> parsed(Supplier<T> parser) {
    try {
      return Optional.ofNullable(parser.get());
    } catch (IllegalArgumentException refusal) {
      // A subclass, such as NumberFormatException, has leaked from the JDK and names no cause.
      if (refusal.getClass() != IllegalArgumentException.class || refusal.getMessage() == null) {
        throw refusal;
      }
      return Optional.empty();
    }
  }

  private static void tolerating(Runnable parser) {
    parsed(
        () -> {
          parser.run();
          return true;
        });
  }

  private static void featureTags(byte[] bytes) {
    String[] lines = new String(bytes, UTF_8).split("\n", 3);
    FeatureSet contact = FeatureSet.of(Parameters.parse(lines[0]));
    contact.pushResources();
    contact.icsis();
    contact.iaris();
    contact.methods();
    if (lines.length == 3) {
      CallerPreferences wanted = CallerPreferences.parse(List.of(lines[1]), List.of(lines[2]));
      wanted.pushResources();
      wanted.score(contact).ifPresent(score -> assertThat(score).isBetween(0.0, 1.0));
    }
  }

  /** What we write down, we must read back as the same thing: it is a key in the store. */
  private static void identities(byte[] bytes) {
    String text = new String(bytes, UTF_8);
    parsed(() -> Identity.of(text))
        .ifPresent(user -> assertThat(Identity.of(user.toString())).isEqualTo(user));
    parsed(() -> SipUri.parse(text)).ifPresent(uri -> SipUri.parse(uri.toString()));
    Gruu.parse(text)
        .ifPresent(
            gruu -> {
              gruu.identity();
              InstanceId.shownBy(gruu);
              assertThat(Gruu.of(gruu.toString())).isEqualTo(gruu);
            });
    InstanceId.parse(text)
        .ifPresent(instance -> assertThat(new InstanceId(instance.urn())).isEqualTo(instance));
  }

  private static void msrp(byte[] bytes) {
    assertThat(frames(bytes, 1 + bytes.length % 7)).isEqualTo(frames(bytes, bytes.length));
    parsed(() -> Cpim.parse(bytes));
  }

  /** The frames that were completed, when the stream arrives in pieces of this size. */
  private static String frames(byte[] bytes, int piece) {
    StringBuilder complete = new StringBuilder();
    FrameDecoder.Listener listener =
        new FrameDecoder.Listener() {
          private final StringBuilder frame = new StringBuilder();

          @Override
          public void head(Frame head, boolean hasBody) {
            frame.append(head);
            parsed(head::byteRange);
            head.wantsSuccessReport();
            Optional.ofNullable(head.header("To-Path"))
                .ifPresent(path -> parsed(() -> MsrpUri.parsePath(path)));
          }

          @Override
          public void body(ByteBuf body) {
            byte[] copy = new byte[body.readableBytes()];
            body.getBytes(body.readerIndex(), copy);
            frame.append(HexFormat.of().formatHex(copy));
          }

          @Override
          public void end(char flag) {
            complete.append(frame).append(flag);
            frame.setLength(0);
          }
        };
    EmbeddedChannel channel = new EmbeddedChannel(new FrameDecoder(1024, listener));
    try {
      for (int at = 0; at < bytes.length; at += piece) {
        channel.writeInbound(Unpooled.copiedBuffer(bytes, at, Math.min(piece, bytes.length - at)));
      }
    } catch (CorruptedFrameException refusal) {
      // The frames before it still count.
    } finally {
      channel.finishAndReleaseAll();
    }
    return complete.toString();
  }

  private static void media(Media media) {
    List.<Supplier<?>>of(
            media::direction,
            media::setup,
            media::path,
            media::acceptTypes,
            media::wrappedTypes,
            media::maxSize,
            media::fileSelector,
            media::fileRange,
            () -> Sdp.write("127.0.0.1", List.of(media.declined())))
        .forEach(FuzzTarget::parsed);
  }

  /** The first line is the Content-Type. */
  private static void externalBody(byte[] bytes) {
    parsed(() -> ExternalBody.parse(MediaType.parse(firstLine(bytes)), rest(bytes)));
  }

  /** The first line is the Content-Type. */
  private static void pap(byte[] bytes) throws IOException {
    try {
      if (PapReader.read(firstLine(bytes), new ByteArrayInputStream(rest(bytes)))
          instanceof PapRequest.Push push) {
        push.content().applicationId();
        push.content().body().transferTo(OutputStream.nullOutputStream());
        push.content().finish();
      }
    } catch (PapException refusal) {
      assertThat(refusal.getMessage()).isNotBlank();
    }
    try {
      PapReader.readNotificationResponse(firstLine(bytes), rest(bytes));
    } catch (PapException refusal) {
      assertThat(refusal.getMessage()).isNotBlank();
    }
  }

  private static void clientAddresses(byte[] bytes) {
    String text = new String(bytes, UTF_8);
    parsed(() -> ClientAddress.parse(text));
    parsed(() -> ApplicationId.parse(text)).ifPresent(ApplicationId::pushResource);
  }

  private static void thirdPartyRegister(byte[] bytes) {
    try {
      if (SipParser.parse(bytes) instanceof SipRequest request) {
        SipParser.requireMandatoryFields(request);
        SenderParsers.thirdPartyRegister(request);
      }
    } catch (MalformedMessageException refusal) {
      refusal.response();
    }
  }

  private static String firstLine(byte[] bytes) {
    return new String(bytes, UTF_8).split("\r?\n", 2)[0];
  }

  private static byte[] rest(byte[] bytes) {
    ByteArrayInputStream in = new ByteArrayInputStream(bytes);
    int next;
    do {
      next = in.read();
    } while (next >= 0 && next != '\n');
    return in.readAllBytes();
  }
}
