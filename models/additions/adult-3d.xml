<mujoco model="adult-3d" extends="adult" without="arms home">
  <!--
    The adult in 3D: 14 segments, 27 degrees of freedom, 36 muscles. scripts/join_bodies.py makes models/adult-3d.xml
    from adult.xml and additions/adult-3d.xml, and docs/adult-3d.md gives the source of each constant. The added muscles
    and the subtalar axis are from OpenSim's gait2392 (Delp et al. 1990, CC BY 3.0), and the torso and the arms from
    Hamner et al. (2010). adult.xml explains the user values, and credits the rest.
  -->
  <custom>
    <numeric name="passive/hip_adduction" data="0.1 0  -0.03 14.94 0.5  0.03 -14.94 -0.5"/>
    <numeric name="passive/hip_rotation" data="0.1 0  -0.03 14.94 0.92  0.03 -14.94 -0.92"/>
    <numeric name="passive/subtalar_angle" data="0.1 0  -60.21 16.32 0.65  60.21 -16.32 -0.65"/>
    <numeric name="passive/lumbar_extension" data="5 25  -0.35 30.72 0.17  0.25 -20.36 -0.524"/>
    <numeric name="passive/lumbar_bending" data="5 25  -0.25 20.36 0.349  0.25 -20.36 -0.349"/>
    <numeric name="passive/lumbar_rotation" data="5 25  -0.25 20.36 0.349  0.25 -20.36 -0.349"/>
    <numeric name="passive/arm_flex" data="0.5 0"/>
    <numeric name="passive/elbow_flex" data="0.25 0  -5 20.3 2.269  5 -20.3 0"/>
  </custom>

  <default>
    <!-- These give the planar body's forces. MuJoCo's contact softens as a segment gains ways to move, and the two
         spheres of a ball share its load. -->
    <default class="heel"><pair solref="-13241 -239.5" solreffriction="0 -79.8"/></default>
    <default class="ball"><pair solref="-5926 -119.7" solreffriction="0 -39.9"/></default>
    <default class="toe"><pair solref="-34824 -353.9" solreffriction="0 -118.0"/></default>
    <default class="muscle">
      <default class="glut_med"><tendon width="0.02" user="2045 0.0733 0.066 10 0.3578 0.55 0.054 1 0.7 0 0.03"/></default>
      <default class="glut_min"><tendon width="0.014" user="1111 0.068 0.016 10 0.1745 0.55 0.208 1 0.7 0 0.03"/></default>
      <default class="add_mag"><tendon width="0.018" user="2268 0.087 0.06 10 0.0873 0.55 0.071 1 0.7 0 0.03"/></default>
      <default class="quad_fem"><tendon width="0.011" user="545 0.054 0.024 10 0 0.5 0.11 1 0.7 0 0.03"/></default>
      <default class="tib_post"><tendon width="0.011" user="1588 0.031 0.31 10 0.2094 0.6 0.049 1 0.7 0 0.03"/></default>
      <default class="per_long"><tendon width="0.011" user="1558 0.049 0.345 10 0.1745 0.6 0.049 1 0.7 0 0.03"/></default>
      <default class="ercspn"><tendon width="0.02" user="2500 0.12 0.03 10 0 0.6 0.196 1 0.7 0 0.03"/></default>
      <default class="intobl"><tendon width="0.014" user="900 0.1 0.1 10 0 0.56 0.049 1 0.7 0 0.03"/></default>
      <default class="extobl"><tendon width="0.014" user="900 0.12 0.14 10 0 0.58 0.049 1 0.7 0 0.03"/></default>
    </default>
  </default>

  <worldbody>
    <body name="pelvis">
      <joint name="pelvis_tz" type="slide" axis="0 -1 0"/>
      <joint name="pelvis_rotation" axis="0 0 1"/>
      <joint name="pelvis_tilt"/>
      <joint name="pelvis_list" axis="1 0 0"/>
      <inertial mass="11.777" pos="-0.0707 0 0" diaginertia="0.1028 0.0579 0.0871"/>
      <site name="glut_med_r.1" pos="-0.0855 -0.0766 0.0445"/>
      <site name="glut_min_r.1" pos="-0.0467 -0.1056 -0.008"/>
      <site name="add_mag_r.1" pos="-0.0732 -0.0255 -0.1174"/>
      <site name="quad_fem_r.1" pos="-0.1143 -0.052 -0.1151"/>
      <site name="ercspn_r.1" pos="-0.14 -0.0436 0.0439"/>
      <site name="intobl_r.1" pos="-0.04 -0.1157 0.07"/>
      <site name="extobl_r.1" pos="-0.03 -0.01 -0.0636"/>
      <body name="femur_r">
        <joint name="hip_adduction_r" axis="1 0 0"/>
        <joint name="hip_rotation_r" axis="0 0 1"/>
        <site name="glut_med_r.2" pos="-0.0258 -0.0527 -0.0058"/>
        <site name="glut_min_r.2" pos="-0.0072 -0.056 -0.0104"/>
        <site name="add_mag_r.2" pos="-0.0045 -0.0339 -0.1211"/>
        <site name="quad_fem_r.2" pos="-0.0381 -0.0366 -0.0359"/>
        <body name="tibia_r">
          <site name="tib_post_r.1" pos="-0.0094 -0.0019 -0.1348"/>
          <site name="tib_post_r.2" pos="-0.0144 0.0229 -0.4051"/>
          <site name="per_long_r.1" pos="0.0005 -0.0362 -0.1568"/>
          <site name="per_long_r.2" pos="-0.0207 -0.0286 -0.4205"/>
          <site name="per_long_r.3" pos="-0.0162 -0.0289 -0.4319"/>
          <body name="calcn_r">
            <joint name="subtalar_angle_r" axis="0.78718 0.12095 0.60475"/>
            <geom name="ball_r" pos="0.1799 0.0275 -0.0214"/>
            <geom name="outer_ball_r" class="sole" size="0.0251" pos="0.1799 -0.041 -0.0214"/>
            <site name="tib_post_r.3" pos="0.0417 0.0286 0.0334"/>
            <site name="tib_post_r.4" pos="0.0772 0.0281 0.0159"/>
            <site name="per_long_r.4" pos="0.0438 -0.0221 0.023"/>
            <site name="per_long_r.5" pos="0.0681 -0.0284 0.0106"/>
            <site name="per_long_r.6" pos="0.0852 -0.0118 0.0069"/>
            <site name="per_long_r.7" pos="0.1203 0.0184 0.0085"/>
          </body>
        </body>
      </body>
      <site name="glut_med_l.1" pos="-0.0855 0.0766 0.0445"/>
      <site name="glut_min_l.1" pos="-0.0467 0.1056 -0.008"/>
      <site name="add_mag_l.1" pos="-0.0732 0.0255 -0.1174"/>
      <site name="quad_fem_l.1" pos="-0.1143 0.052 -0.1151"/>
      <site name="ercspn_l.1" pos="-0.14 0.0436 0.0439"/>
      <site name="intobl_l.1" pos="-0.04 0.1157 0.07"/>
      <site name="extobl_l.1" pos="-0.03 0.01 -0.0636"/>
      <body name="femur_l">
        <joint name="hip_adduction_l" axis="-1 0 0"/>
        <joint name="hip_rotation_l" axis="0 0 -1"/>
        <site name="glut_med_l.2" pos="-0.0258 0.0527 -0.0058"/>
        <site name="glut_min_l.2" pos="-0.0072 0.056 -0.0104"/>
        <site name="add_mag_l.2" pos="-0.0045 0.0339 -0.1211"/>
        <site name="quad_fem_l.2" pos="-0.0381 0.0366 -0.0359"/>
        <body name="tibia_l">
          <site name="tib_post_l.1" pos="-0.0094 0.0019 -0.1348"/>
          <site name="tib_post_l.2" pos="-0.0144 -0.0229 -0.4051"/>
          <site name="per_long_l.1" pos="0.0005 0.0362 -0.1568"/>
          <site name="per_long_l.2" pos="-0.0207 0.0286 -0.4205"/>
          <site name="per_long_l.3" pos="-0.0162 0.0289 -0.4319"/>
          <body name="calcn_l">
            <joint name="subtalar_angle_l" axis="-0.78718 0.12095 -0.60475"/>
            <geom name="ball_l" pos="0.1799 -0.0275 -0.0214"/>
            <geom name="outer_ball_l" class="sole" size="0.0251" pos="0.1799 0.041 -0.0214"/>
            <site name="tib_post_l.3" pos="0.0417 -0.0286 0.0334"/>
            <site name="tib_post_l.4" pos="0.0772 -0.0281 0.0159"/>
            <site name="per_long_l.4" pos="0.0438 0.0221 0.023"/>
            <site name="per_long_l.5" pos="0.0681 0.0284 0.0106"/>
            <site name="per_long_l.6" pos="0.0852 0.0118 0.0069"/>
            <site name="per_long_l.7" pos="0.1203 -0.0184 0.0085"/>
          </body>
        </body>
      </body>
      <body name="torso" pos="-0.1007 0 0.0815">
        <joint name="lumbar_extension"/>
        <joint name="lumbar_bending" axis="1 0 0"/>
        <joint name="lumbar_rotation" axis="0 0 1"/>
        <inertial mass="26.8266" pos="-0.03 0 0.32" diaginertia="1.4745 1.4314 0.7555"/>
        <site name="trunk" pos="-0.03 0 0.32"/>
        <frame name="torso" pos="0.09 0 -0.0815"/>
        <site name="ercspn_r.2" pos="-0.055 -0.0241 0.11"/>
        <site name="intobl_r.2" pos="0.07 -0.015 0.16"/>
        <site name="extobl_r.2" pos="0.065 -0.11 0.11"/>
        <body name="humerus_r" pos="0.00316 -0.17 0.3715" euler="-7 0 0">
          <joint name="arm_flex_r" axis="0 -0.99255 -0.12187"/>
          <inertial mass="2.0325" pos="0 0 -0.1645" diaginertia="0.011946 0.013409 0.004121"/>
          <geom class="visual" size="0.043" fromto="0 -0.015 0 0.013 0.005 -0.27" material="trunk"/>
          <body name="ulna_r" pos="0.01314 0.00959 -0.28627">
            <joint name="elbow_flex_r" axis="0.22605 -0.97386 0.02227"/>
            <inertial mass="1.6725" pos="-0.0067 -0.0203 -0.179" diaginertia="0.0193 0.01987 0.00229"/>
            <geom class="visual" size="0.033" fromto="0 -0.01 0 -0.012 -0.035 -0.24" material="skin"/>
            <geom class="visual" type="ellipsoid" size="0.04 0.022 0.075" pos="-0.015 -0.04 -0.32" material="skin"/>
          </body>
        </body>
        <site name="ercspn_l.2" pos="-0.055 0.0241 0.11"/>
        <site name="intobl_l.2" pos="0.07 0.015 0.16"/>
        <site name="extobl_l.2" pos="0.065 0.11 0.11"/>
        <body name="humerus_l" pos="0.00316 0.17 0.3715" euler="7 0 0">
          <joint name="arm_flex_l" axis="0 -0.99255 0.12187"/>
          <inertial mass="2.0325" pos="0 0 -0.1645" diaginertia="0.011946 0.013409 0.004121"/>
          <geom class="visual" size="0.043" fromto="0 0.015 0 0.013 -0.005 -0.27" material="trunk"/>
          <body name="ulna_l" pos="0.01314 -0.00959 -0.28627">
            <joint name="elbow_flex_l" axis="-0.22605 -0.97386 -0.02227"/>
            <inertial mass="1.6725" pos="-0.0067 0.0203 -0.179" diaginertia="0.0193 0.01987 0.00229"/>
            <geom class="visual" size="0.033" fromto="0 0.01 0 -0.012 0.035 -0.24" material="skin"/>
            <geom class="visual" type="ellipsoid" size="0.04 0.022 0.075" pos="-0.015 0.04 -0.32" material="skin"/>
          </body>
        </body>
      </body>
    </body>
  </worldbody>

  <contact>
    <pair class="ball" geom1="floor" geom2="outer_ball_r"/>
    <pair class="ball" geom1="floor" geom2="outer_ball_l"/>
  </contact>

  <tendon>
    <spatial name="glut_med_r" class="glut_med">
      <site site="glut_med_r.1"/><site site="glut_med_r.2"/>
    </spatial>
    <spatial name="glut_min_r" class="glut_min">
      <site site="glut_min_r.1"/><site site="glut_min_r.2"/>
    </spatial>
    <spatial name="add_mag_r" class="add_mag">
      <site site="add_mag_r.1"/><site site="add_mag_r.2"/>
    </spatial>
    <spatial name="quad_fem_r" class="quad_fem">
      <site site="quad_fem_r.1"/><site site="quad_fem_r.2"/>
    </spatial>
    <spatial name="tib_post_r" class="tib_post">
      <site site="tib_post_r.1"/><site site="tib_post_r.2"/><site site="tib_post_r.3"/><site site="tib_post_r.4"/>
    </spatial>
    <spatial name="per_long_r" class="per_long">
      <site site="per_long_r.1"/><site site="per_long_r.2"/><site site="per_long_r.3"/><site site="per_long_r.4"/>
      <site site="per_long_r.5"/><site site="per_long_r.6"/><site site="per_long_r.7"/>
    </spatial>
    <spatial name="ercspn_r" class="ercspn">
      <site site="ercspn_r.1"/><site site="ercspn_r.2"/>
    </spatial>
    <spatial name="intobl_r" class="intobl">
      <site site="intobl_r.1"/><site site="intobl_r.2"/>
    </spatial>
    <spatial name="extobl_r" class="extobl">
      <site site="extobl_r.1"/><site site="extobl_r.2"/>
    </spatial>
    <spatial name="glut_med_l" class="glut_med">
      <site site="glut_med_l.1"/><site site="glut_med_l.2"/>
    </spatial>
    <spatial name="glut_min_l" class="glut_min">
      <site site="glut_min_l.1"/><site site="glut_min_l.2"/>
    </spatial>
    <spatial name="add_mag_l" class="add_mag">
      <site site="add_mag_l.1"/><site site="add_mag_l.2"/>
    </spatial>
    <spatial name="quad_fem_l" class="quad_fem">
      <site site="quad_fem_l.1"/><site site="quad_fem_l.2"/>
    </spatial>
    <spatial name="tib_post_l" class="tib_post">
      <site site="tib_post_l.1"/><site site="tib_post_l.2"/><site site="tib_post_l.3"/><site site="tib_post_l.4"/>
    </spatial>
    <spatial name="per_long_l" class="per_long">
      <site site="per_long_l.1"/><site site="per_long_l.2"/><site site="per_long_l.3"/><site site="per_long_l.4"/>
      <site site="per_long_l.5"/><site site="per_long_l.6"/><site site="per_long_l.7"/>
    </spatial>
    <spatial name="ercspn_l" class="ercspn">
      <site site="ercspn_l.1"/><site site="ercspn_l.2"/>
    </spatial>
    <spatial name="intobl_l" class="intobl">
      <site site="intobl_l.1"/><site site="intobl_l.2"/>
    </spatial>
    <spatial name="extobl_l" class="extobl">
      <site site="extobl_l.1"/><site site="extobl_l.2"/>
    </spatial>
  </tendon>

  <actuator>
    <motor name="glut_med_r" tendon="glut_med_r"/>
    <motor name="glut_min_r" tendon="glut_min_r"/>
    <motor name="add_mag_r" tendon="add_mag_r"/>
    <motor name="quad_fem_r" tendon="quad_fem_r"/>
    <motor name="tib_post_r" tendon="tib_post_r"/>
    <motor name="per_long_r" tendon="per_long_r"/>
    <motor name="ercspn_r" tendon="ercspn_r"/>
    <motor name="intobl_r" tendon="intobl_r"/>
    <motor name="extobl_r" tendon="extobl_r"/>
    <motor name="glut_med_l" tendon="glut_med_l"/>
    <motor name="glut_min_l" tendon="glut_min_l"/>
    <motor name="add_mag_l" tendon="add_mag_l"/>
    <motor name="quad_fem_l" tendon="quad_fem_l"/>
    <motor name="tib_post_l" tendon="tib_post_l"/>
    <motor name="per_long_l" tendon="per_long_l"/>
    <motor name="ercspn_l" tendon="ercspn_l"/>
    <motor name="intobl_l" tendon="intobl_l"/>
    <motor name="extobl_l" tendon="extobl_l"/>
  </actuator>

  <keyframe>
    <key name="home"/>
  </keyframe>
</mujoco>
