package io.sippush.internal.sip.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A flow on a socket of our own. */
public final class SocketFlow implements Flow {
  private final Channel channel;
  private final Listener listener;
  private final TransportAddress remote;
  private final WireTap tap;
  private final Set<Runnable> closeWatchers;
  private BooleanSupplier certificateCheck = () -> false;
  private boolean certified;

  /** Only a connection that we opened has one. */
  @Nullable OutgoingConnection outgoing;

  SocketFlow(Channel channel, Listener listener, TransportAddress remote, WireTap tap) {
    this.channel = channel;
    this.listener = listener;
    this.remote = remote;
    this.tap = tap;
    this.closeWatchers = remote.transport().isReliable() ? new HashSet<>() : Set.of();
  }

  @Override
  public TransportAddress remote() {
    return remote;
  }

  @Override
  public Listener listener() {
    return listener;
  }

  @Override
  public boolean isCertified() {
    certified = certified || certificateCheck.getAsBoolean();
    return certified;
  }

  void certifyBy(BooleanSupplier check) {
    certificateCheck = check;
  }

  @Override
  public boolean isOpen() {
    return channel.isActive();
  }

  @Override
  public SocketFlow toPort(int port) {
    return new SocketFlow(channel, listener, remote.withPort(port), tap);
  }

  @Override
  public void send(byte[] bytes, Consumer<Throwable> onFailure) {
    if (!channel.isWritable()) {
      onFailure.accept(new IOException("it is not taking what we send"));
      return;
    }
    if (outgoing != null) {
      outgoing.used();
    }
    tap.message(true, listener.bound().over(remote.transport()), remote, bytes);
    ByteBuf buffer = Unpooled.wrappedBuffer(bytes);
    ChannelFuture written =
        channel.writeAndFlush(
            remote.transport().isReliable() ? buffer : new DatagramPacket(buffer, remote.socket()));
    written.addListener(
        result -> {
          if (!result.isSuccess()) {
            onFailure.accept(result.cause());
          }
        });
  }

  @Override
  public void watch(Runnable watcher) {
    if (remote.transport().isReliable()) {
      closeWatchers.add(watcher);
    }
  }

  @Override
  public void unwatch(Runnable watcher) {
    if (remote.transport().isReliable()) {
      closeWatchers.remove(watcher);
    }
  }

  @Override
  public void retire() {
    if (outgoing != null) {
      outgoing.retire();
    }
  }

  @Override
  public boolean isRetiredAndSilent() {
    return outgoing != null && outgoing.isRetiredAndSilent();
  }

  /** Whether some request waits for its answer here. */
  boolean isAwaited() {
    return !closeWatchers.isEmpty();
  }

  /** Whether a lone CRLF that has just been read answers a ping of ours. */
  boolean takesPong() {
    return outgoing != null && outgoing.takesPong();
  }

  void received(byte[] bytes) {
    if (outgoing != null) {
      outgoing.messageRead();
    }
    tap.message(false, listener.bound().over(remote.transport()), remote, bytes);
  }

  void closed() {
    List.copyOf(closeWatchers).forEach(Runnable::run);
  }

  Channel channel() {
    return channel;
  }
}
