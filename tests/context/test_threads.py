import pytest
from helpers import python


@pytest.mark.parametrize("backend", ["egl", "glfw", "osmesa"])
def test_a_context_moves_to_another_thread_once_released(backend):
    program = f"""
        from concurrent.futures import ThreadPoolExecutor
        import gl_depth as g
        with g.headless_context(backend="{backend}") as context, ThreadPoolExecutor(1) as other:
            g.set_clear_depth(0.25)
            message = str(other.submit(context.make_current).exception())
            assert "'MainThread'" in message and "release()" in message, message
            print(g.get_clear_depth())
            context.release()
            for call in (context.make_current, g.get_clear_depth, context.release):
                print(other.submit(call).result())
            context.make_current()
            print(g.get_clear_depth())
    """
    assert python(program, display=backend == "glfw") == ["0.25", "None", "0.25", "None", "0.25"]


def test_a_thread_that_ended_without_releasing_is_named():
    program = """
        import threading
        import gl_depth as g
        with g.headless_context(backend="egl") as context:
            context.release()
            (thread := threading.Thread(target=context.make_current, name="loader")).start()
            thread.join()
            try:
                context.make_current()
            except g.NoContextError as error:
                print(error)
    """
    assert "'loader' ended with this context still current" in " ".join(python(program))
