# The ROS 2 workspace. `mk/ros/run COMMAND` runs anything inside it.
export ROS_VENV ?= .venv-ros
ENGINE_PYTHON ?= .venv/bin/python
ROS_RUN = mk/ros/run
ROS_PACKAGES = $(patsubst %/package.xml,%,$(wildcard ambush_*/package.xml))
ROS_LAUNCH = $(ROS_RUN) python -m ambush_bringup --isolated

# A ROS 2 from apt was built against the system's NumPy, so the engine gets that version too.
ROS_NUMPY ?= $(if $(and $(ROS_DISTRO),$(wildcard /opt/ros/$(ROS_DISTRO))),$(shell /usr/bin/python3 -c 'import numpy; print(numpy.__version__)'))
ifneq ($(ROS_NUMPY),)
CONSTRAINTS =
PIP += numpy==$(ROS_NUMPY)
ros-build: | $(VENV)/.numpy-$(ROS_NUMPY)
$(VENV)/.numpy-$(ROS_NUMPY): | $(ENGINE_PYTHON)
	$(PIP) --editable .
	@touch $@ $(VENV)/.engine
endif

.PHONY: ros-build ros-demo ros-test ros-lint

ros-build: | $(ENGINE_PYTHON) ## Build the ROS 2 workspace
	mk/ros/setup.sh $(ENGINE_PYTHON)
	$(ROS_RUN) colcon build --symlink-install --base-paths src $(ROS_PACKAGES) --cmake-args -DBUILD_TESTING=OFF
	$(ENGINE_PYTHON) -c 'import ambush.sim; ambush.sim.warm_up_all()'  # or every node would compile the kernels at once

ros-demo: ros-build ## Run the ROS graph on the built-in simulator; succeeds only on a capture
	$(ROS_LAUNCH) sim scenario:=complex model:=unicycle exit_on_finish:=true log:=out/ros-demo.jsonl $(ARGS)

# Each graph has a domain of its own and spends much of its time waiting, so two test files run at once.
# These tests run in real time, which a stalled machine can spoil. So one that fails is run once more, and is listed.
ros-test: $(VENV)/.extras ros-build ## Test the ROS packages
	for tests in $(wildcard $(ROS_PACKAGES:=/test)); do \
		$(WITH_SIGINT) $(ROS_RUN) python -m pytest --numprocesses 2 --dist loadfile --reruns 1 -rfER $$tests $(ARGS) || exit; done

ros-lint: | $(ENGINE_PYTHON) ## Type-check the ROS packages against the engine; needs no ROS
	MYPYPATH=src $(ENGINE_PYTHON) -m mypy --no-namespace-packages $(wildcard $(join $(ROS_PACKAGES:=/),$(ROS_PACKAGES)))
